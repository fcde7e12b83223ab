"""A search as it is carried out, in plain Python for the simulator and the planner node alike."""
