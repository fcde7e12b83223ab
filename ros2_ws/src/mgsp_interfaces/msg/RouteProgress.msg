# Where one robot is, and how far along its route.

uint8 DONE=0
uint8 DRIVING=1
uint8 WAITING=2  # For a reservation.
uint8 BLOCKED=3  # The route is given up: the robot did not get to `goal`.
uint8 REFUSED=4  # The route is given up: navigation takes no goals.

std_msgs/Header header
uint64 serial    # Counts up from a random number.
geometry_msgs/Pose pose
uint64 revision  # Of the route; 0 before the first.
uint8 activity
float64 mark     # Metres from the route's first waypoint.
geometry_msgs/Point goal     # Where navigation was last sent.
geometry_msgs/Pose[] trail   # Where the robot has been while the planner did not hear it.
float64 pose_error           # Metres by which localisation says that `pose` may be off; or 0.
float64 arrival_distance     # This near to a waypoint, the robot counts as being there.
