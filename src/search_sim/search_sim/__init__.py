"""Simulations of a search: an embedded one, and the files that Gazebo and Nav2 need for theirs."""
