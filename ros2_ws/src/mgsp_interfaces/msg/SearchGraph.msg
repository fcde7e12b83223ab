# Weighted places to visit, with the space in which they lie. Lengths are in metres.

std_msgs/Header header
string free_space  # A GeoJSON geometry.
float64 radius
float64 sensor_range
geometry_msgs/Point[] starts
geometry_msgs/Point[] vertices  # The starts come first.
float64[] weights               # One for each vertex.
float64[] distances             # Shortest paths between all vertices, row by row.
