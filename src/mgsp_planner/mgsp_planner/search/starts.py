"""Lets a team set off although one of its robots stands on a bad cell."""

import math
from dataclasses import replace

from graph_builder.graphs.configuration_space import ConfigurationSpace, StartError
from mgsp_base.errors import InputError
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.notices import notify
from mgsp_base.pose import Pose, point_text
from mgsp_planner.model.problem import SearchProblem


def with_drivable_starts(problem: SearchProblem) -> SearchProblem:
    """Move each start that is not drivable to the nearest place that is, with a notice.

    If no start is good, or one is far from any good place, it is more likely a slip of the pen, and
    is refused.
    """
    errors: dict[tuple[float, ...], StartError | None] = {}
    for place in {(robot.radius, *robot.start[:2]) for robot in problem.robots}:
        try:
            ConfigurationSpace(problem.map, place[0], [place[1:]])
            errors[place] = None
        except StartError as error:
            errors[place] = error
    robots = list(problem.robots)
    for number, robot in enumerate(robots):
        if not (bad := errors[robot.radius, robot.start.x, robot.start.y]):
            continue
        if all(errors.values()) or math.dist(bad.nearest, robot.start[:2]) > FURTHEST_START_MOVE:
            raise InputError(f"{robot.name}: {bad}")
        notify(f"{robot.name}: the start {bad.problem}, so it starts at {point_text(bad.nearest)}")
        robots[number] = replace(robot, start=Pose(*bad.nearest, robot.start.yaw))
    return replace(problem, robots=tuple(robots))
