"""Judges routes by what they would see of the unseen, so that no replan makes a search worse."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.sampling import resample
from graph_builder.geometry.walls import leg_is_clear
from mgsp_base.pose import Pose
from mgsp_planner.model.detections import detections_of
from mgsp_planner.model.trajectory import RoutePath, Routes, SensorTrajectory, drive
from mgsp_planner.search.aims import SureAim
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import Zone, free_length
from mgsp_planner.search.robot_start import RobotStart
from mgsp_planner.search.unseen import Unseen

_MOST_SAMPLES = 6000


class Prospect(NamedTuple):
    """Routes would lead to this `coverage`, at the optimiser's `cost` in seconds."""

    coverage: float
    cost: float


def prospect_of(
    routes: Routes, starts: Sequence[RobotStart], roadmap: PreparedRoadmap, unseen: Unseen
) -> Prospect:
    """Return what robots would achieve that drive these `routes` from their `starts`."""
    trajectories = [
        _trajectory(start, routes[start.robot.name], roadmap)
        for start in starts
        if start.robot.name in routes
    ]
    if not (trajectories and unseen.probability):
        return Prospect(unseen.coverage, 0.0)
    chosen, times = resample(unseen.places, unseen.exposure.missed * unseen.weights, _MOST_SAMPLES)
    before, walls = (
        unseen.exposure.of(chosen)._replace(missed=times),
        roadmap.team_roadmap.map.walls,
    )
    seen_at, detected, _ = detections_of(walls, unseen.places[chosen], trajectories, before)
    makespan = max(trajectory[-1, 0] for _, trajectory in trajectories)
    return Prospect(
        unseen.coverage + unseen.probability * detected.sum() / _MOST_SAMPLES,
        seen_at @ detected / (detected.sum() or 1.0) + SureAim.makespan_weight * makespan,
    )


def can_be_driven(
    route: RoutePath, start: RobotStart, roadmap: PreparedRoadmap, zones: Sequence[Zone]
) -> bool:
    """Tell whether a `route` keeps off the map's walls and the `zones`, and is within range."""
    points, space = route.points, roadmap.planner_of(start.robot).roadmap.space
    # The first leg begins at the robot's pose, which may be off.
    legs = pairwise(points[1:])
    return (
        all(leg_is_clear(space.map.barriers, *leg, space.radius) for leg in legs)
        and math.isinf(free_length(points, zones))
        and sum(map(math.dist, points, points[1:])) + route.homeward <= start.range_left
    )


def _trajectory(start: RobotStart, route: RoutePath, roadmap: PreparedRoadmap) -> SensorTrajectory:
    robot = replace(start.robot, start=Pose(*start.position, start.yaw))
    rows = drive(robot, route.path, route.turns) * np.array([start.pace, 1, 1, 1])
    return SensorTrajectory(roadmap.sensor_of(start.robot), rows)
