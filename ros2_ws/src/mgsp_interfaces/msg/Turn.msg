# A turn on the spot, by the shorter way, with which a robot looks round.

uint32 waypoint  # Where on its route the robot stops for it, counted from 0.
float64 yaw      # In the map's frame.
float64 wait     # The seconds for which it then stands and looks.
