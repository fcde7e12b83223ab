# The log of the latest search, since this planner has led it.

std_msgs/Header header
Event[] events  # The latest 200 at most, the oldest first.
