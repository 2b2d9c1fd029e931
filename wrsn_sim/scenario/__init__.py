"""Scenarios: their schema, and the world that a seed makes of one."""
