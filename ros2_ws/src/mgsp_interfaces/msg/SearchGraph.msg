# What a team's search is planned on. Lengths are in metres.

uint8 ROADMAP=0  # For the methods `auto` and `greedy`.
uint8 MESH=1     # For the method `paper`.

std_msgs/Header header
string map  # The free space, keep-out zones and prior, as the JSON of a plan file's `map`.
string edition  # What `map_edition` said of that map.
Scout[] scouts
uint8 kind  # Whether `samples` and `roadmaps` are filled, or `mesh`.
float64[] samples   # x and y of each equally likely place of the object.
Roadmap[] roadmaps  # One for each kind of scout, in the scouts' order.
Mesh mesh
