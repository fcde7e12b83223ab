"""What is kept for the planner until it has heard."""
