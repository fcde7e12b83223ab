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
bool is_in_doubt             # The pose has jumped. The robot stands, and `pose` is from before that.
uint32 jumps                 # How many jumps have lasted, and so been accepted.
geometry_msgs/Pose last_jump # By how much the latest of those shifted and turned the pose.
bool has_lidar               # Whether any scan has come since the executor started.
geometry_msgs/Point scan_origin  # Where the lidar was at the scan since the last report, if any.
float64 scan_reach           # Metres up to which it measures.
uint16[<=360] scan_ranges    # Millimetres, in equal sectors anticlockwise from the map's x axis.
                             # 0 is no data, and 65535 is no return.
Sighting[<=20] sightings     # The oldest that the planner has not heard.
bool has_detector            # Whether a detector of the robot's own is known to run.
string detector_fault        # Why the detector that the robot should have cannot find the object.
float64 frame_age            # Seconds since its last frame; 0 if it reports only what it finds.
float64 camera_view          # Its camera's horizontal field of view in radians; 0 if unknown.
float64 heading_error        # Radians by which localisation says that the yaw may be off; or 0.
bool scan_is_smeared         # The robot turned during the sweep, and the beams' order is unknown.
