# What a team's search is planned on. Lengths are in metres.

uint8 ROADMAP=0  # For the methods `auto` and `greedy`.
uint8 MESH=1     # For the method `paper`.

std_msgs/Header header
string map  # The free space, keep-out zones and prior, as the JSON of a plan file's `map`.
string edition  # What `map_edition` said of that map.
float64 radius
float64 sensor_range
geometry_msgs/Point[] starts
uint8 kind  # Which one of the next two is filled.
Roadmap roadmap
Mesh mesh
