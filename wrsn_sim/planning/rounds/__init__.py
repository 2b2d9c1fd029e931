"""What round planners share: prices, routes, the search for a radius, dwells and fleets."""
