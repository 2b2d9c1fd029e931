"""Scenarios: schema, units, and the files that they refer to."""
