"""From map files to free space, sight, shortest paths and the search graph."""
