# The line that one robot is to drive, beginning where it is. It sets off once a Clearance names
# this revision. A route without waypoints stops it at once.

std_msgs/Header header
uint64 revision  # An executor obeys only a revision above the one it has.
geometry_msgs/Point[] waypoints
Turn[] turns     # In the order in which they are made.
uint32[] bends   # The waypoints that only lead round a wall. They need no goal of their own.
float64 speed    # The robot's nominal one, in m/s, which tells a fast drive from a jump of the pose.
