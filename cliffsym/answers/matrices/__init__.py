"""The answer for a matrix, by the route that the planner chose."""
