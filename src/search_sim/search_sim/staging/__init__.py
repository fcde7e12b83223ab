"""The files from which Nav2 and Gazebo run a simulated search, and where its robots stand."""
