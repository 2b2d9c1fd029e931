"""A table as positions."""
