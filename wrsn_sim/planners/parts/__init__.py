"""What several round planners are made of."""
