"""How a route becomes navigation goals, turns and stops."""
