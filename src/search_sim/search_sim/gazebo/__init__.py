"""Gazebo worlds and robot models, generated from a map and a team."""
