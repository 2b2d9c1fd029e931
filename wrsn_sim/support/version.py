"""The package version, which traces and studies record."""

__version__ = "0.3.0"
