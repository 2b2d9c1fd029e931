"""A trace's file: its format, how it is written and read, and the measures of its summary."""
