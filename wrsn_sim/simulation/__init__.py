"""A run as users start it: to its end, with pauses, step by step, or as one planned round."""
