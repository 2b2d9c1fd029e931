"""A trace as users see it, and the questions that it answers."""
