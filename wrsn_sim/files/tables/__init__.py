"""From rows of cells to columns of numbers, each with a role and a unit."""
