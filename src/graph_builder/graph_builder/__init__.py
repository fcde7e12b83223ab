"""From map files to free space, visibility, shortest paths and the search graph."""
