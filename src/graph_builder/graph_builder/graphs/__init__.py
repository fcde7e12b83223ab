"""Where a team can drive on a map, and the graphs that its search is planned on."""
