"""Planners: pure functions from a problem to a plan."""
