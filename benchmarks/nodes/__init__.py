"""Real ROS nodes: large fleets, the console, and whole searches on Nav2."""
