"""What the command line does over ROS."""
