"""The operator's page in a browser: one server, over a simulator or over a search with ROS."""
