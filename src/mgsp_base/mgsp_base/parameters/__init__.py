"""ROS parameter files, and which of them a launched node takes its values from."""
