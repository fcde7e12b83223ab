"""Refuses what a team cannot do, before any time goes into planning."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.team_space import TeamSpace
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, point_text
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import length_of


def require_method_suits(settings: Settings, robots: Sequence[Robot]) -> None:
    """Refuse the paper's method for any team but the paper's."""
    first = robots[0]
    body = {name: getattr(first, name) for name in ("radius", "speed", "turn_rate", "sensor_range")}
    plain = Robot(name=first.name, start=first.start, **body)
    if settings.method == "paper" and any(
        replace(robot, name=first.name, start=first.start, min_passage=robot.min_passage or None)
        != plain
        for robot in robots
    ):
        raise InputError(
            "the paper's method is for robots that are alike, see all round, and have no range "
            "limit, return, checkpoints, min_passage, table of detection or sensor model; give "
            "the method 'auto'"
        )


def require_possible_checkpoints(team_space: TeamSpace, robots: Sequence[Robot]) -> None:
    """Refuse a checkpoint that its robot cannot get to, or not within its range limit."""
    for number, robot in enumerate(robots):
        space, start = team_space.space_of(number), robot.start[:2]
        for count, (x, y) in enumerate(robot.checkpoints, 1):
            if cause := _why_out_of_reach(space, start, (x, y)):
                raise InputError(
                    f"checkpoint {count} of {robot.name}, at {point_text((x, y))}, {cause}; move it"
                )
        if robot.checkpoints and math.isfinite(robot.range_limit):
            way = space.path_through([start, *robot.checkpoints, *[start] * robot.return_to_start])
            assert way is not None, "every checkpoint is joined to the start"
            if length_of(way) > robot.range_limit:
                raise too_far(robot, f"at least {length_of(way):.1f} m")


def too_far(robot: Robot, needs: str) -> InputError:
    """Return the error for a robot whose checkpoints take more than its range limit."""
    back = " and the way back" if robot.return_to_start else ""
    return InputError(
        f"the checkpoints of {robot.name}{back} take {needs}, and its range limit is "
        f"{robot.range_limit:g} m; raise that, or drop a checkpoint"
    )


def _why_out_of_reach(space: ConfigurationSpace, start: Point, place: Point) -> str:
    if not shapely.contains_xy(space.map.free, *place):
        return "is inside a wall or off the map"
    if space.map.keep_out.intersects(shapely.Point(place)):
        return "is in a keep-out zone"
    if space.map.floor.boundary.distance(shapely.Point(place)) < space.clearance:
        return f"is nearer to a wall than the radius, {space.radius:g} m"
    end = space.nearest_drivable(place)
    own_part, its_part = space.parts_holding(np.array([start, end]))
    if not space.is_clear(end, np.array(place)) or own_part != its_part:
        return f"has no way to it that is wide enough for a radius of {space.radius:g} m"
    if space.passable.distance(shapely.Point(place)) > space.passing_clearance:
        return f"lies in or behind a gap narrower than min_passage, {space.min_passage:g} m"
    return ""
