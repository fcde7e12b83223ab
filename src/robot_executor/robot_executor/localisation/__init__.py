"""Where the robot is, and how far that can be believed."""
