# How far one robot's route is reserved, so that it may drive there.
# These are also the planner's heartbeat.

uint64 revision  # Of the route.
float64 mark     # Metres from the route's first waypoint.
uint64 serial    # Of the last RouteProgress heard. A reservation is as old as that report.
