"""From a search graph and a team to routes, and the mission that carries them out."""
