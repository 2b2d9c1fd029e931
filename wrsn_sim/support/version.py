"""The package version, which traces and studies record."""

__version__ = "0.1.0"
