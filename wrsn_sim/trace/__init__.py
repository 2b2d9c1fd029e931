"""Traces: write, read, measure."""
