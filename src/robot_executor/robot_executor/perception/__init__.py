"""What the robot's detector and its lidar report, in the map's frame."""
