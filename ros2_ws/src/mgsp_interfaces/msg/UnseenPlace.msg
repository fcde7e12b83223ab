# A patch of the searchable area that has not been seen.

geometry_msgs/Point position  # A point in it.
float64 probability           # That the object is there.
