"""Plans whose waypoints are given, so that what should happen can be worked out."""

import numpy as np

from graph_builder.graphs.configuration_space import ConfigurationSpace
from mgsp import evaluate
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.route import Route
from tests.support.floor_plans import room

CORRIDOR = room(20, 2)
# The two halves meet at the top.
DIVIDED_ROOM = room(10, 6, (4.9, 0, 5.1, 5))


def plan_of(map, stops_by_name, coverage=0.01, **traits):
    """Each robot starts at the first of its stops. By default, nothing more is asked of it."""
    robots = [Robot(name=name, start=stops[0], **traits) for name, stops in stops_by_name.items()]
    space = ConfigurationSpace(map, robots[0].radius, [robot.start for robot in robots])
    routes = tuple(
        Route(robot, np.array(stops[1:], float).reshape(-1, 2), space.path_through(stops))
        for robot, stops in zip(robots, stops_by_name.values(), strict=True)
    )
    score = evaluate(map, robots, [route.path for route in routes])
    return Plan(**vars(score), method="paper", map=map, routes=routes, asked_coverage=coverage)
