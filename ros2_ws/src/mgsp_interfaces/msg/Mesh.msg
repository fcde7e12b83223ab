# The paper's graph: weighted places, all of which are visited.

geometry_msgs/Point[] vertices  # The starts come first.
float64[] weights               # One for each vertex.
float64[] distances             # Shortest paths between all vertices, row by row.
