# What a robot's detector has reported, in the map's frame.

uint64 number                    # Counts up from a random number.
float64 age                      # Seconds since it was made.
geometry_msgs/Point[<=1] origin  # Where the detector was, unless it may be any robot's.
geometry_msgs/Point[<=1] place   # Where the object would be, if the detector gives a distance.
float64[<=1] bearing             # Otherwise its direction. With neither, there was no transform.
bool is_raw                      # It is from the robot's own detector, and not from object_found.
