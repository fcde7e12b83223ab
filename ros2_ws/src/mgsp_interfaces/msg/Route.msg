# The places that one robot is to visit, in order. A route without waypoints stops it.

std_msgs/Header header
uint64 revision  # An executor obeys only a revision above the one it has.
geometry_msgs/Point[] waypoints
