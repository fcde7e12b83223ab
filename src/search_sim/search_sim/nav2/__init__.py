"""The parameters, map and frames of the real Nav2 that drives each simulated robot."""
