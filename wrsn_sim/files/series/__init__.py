"""A table as values over time."""
