# All that the graph builder needs to know of one robot. Lengths are in metres.

geometry_msgs/Point start  # In the map's frame.
float64 radius
float64 sensor_range
float64 min_passage  # The narrowest gap to send it through; 0 for any that it fits.
