"""What a user's method sees and returns: problems, plans, states, actions and forecasts."""
