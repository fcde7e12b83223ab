# A place at which detectors have reported the object.

string OPEN="open"
string CONFIRMED="confirmed"
string REJECTED="rejected"

uint32 number                 # What the services confirm and reject take.
geometry_msgs/Point position  # In the map's frame.
bool is_bearing               # Only a direction is known, and the position is halfway along it.
string verdict
string finder                 # The robot that first reported it.
float64 time                  # When that was, in seconds since the robots set off.
float64 decided_at            # When it got its verdict; 0 while it is open.
uint32 sightings              # How many have counted: one a second from each robot at most.
