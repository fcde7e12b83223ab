# All that the graph builder needs to know of one robot. Lengths are in metres.

geometry_msgs/Point start  # In the map's frame.
float64 radius
float64 sensor_range
