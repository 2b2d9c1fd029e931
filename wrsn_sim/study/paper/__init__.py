"""The experiments of the Bundle Charging paper, and its claims held against them."""
