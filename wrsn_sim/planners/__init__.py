"""The built-in round planners: one file or folder each."""
