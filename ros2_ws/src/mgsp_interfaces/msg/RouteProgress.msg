# Where one robot is, and how far along its route.

std_msgs/Header header
geometry_msgs/Pose pose
uint64 revision   # Of the route; 0 before the first.
uint32 remaining  # Waypoints neither reached nor given up.
uint32[] skipped  # Indices of the waypoints given up.
