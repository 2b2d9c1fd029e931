"""Figures, reports and animations."""
