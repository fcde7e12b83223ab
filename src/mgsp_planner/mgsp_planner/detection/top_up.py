"""Holds a plan to its coverage on samples that it was not fitted to."""

import math
from collections.abc import Sequence

import numpy as np

from graph_builder.bitsets import WORD, to_bits
from graph_builder.kernels import Floats
from graph_builder.roadmap import Roadmap
from graph_builder.sampling import order_by_place
from mgsp_planner.detection.greedy import Standing, extend_greedily
from mgsp_planner.detection.itinerary import NodeLists
from mgsp_planner.detection.legs import new_leg_store
from mgsp_planner.detection.terrain import Terrain
from mgsp_planner.scoring import detection_times
from mgsp_planner.team import Robot
from mgsp_planner.tracks import drive


def further_waypoints(
    roadmap: Roadmap,
    terrain: Terrain,
    driven: Sequence[tuple[Robot, Floats]],
    ends: Sequence[int],
    samples: Floats,
    spare: int,
) -> NodeLists:
    """Return what robots that have `driven` paths to the nodes `ends` must yet visit.

    Afterwards, at most `spare` of the `samples` are unseen, or only those that no node sees.
    """
    tracks = [drive(robot, path) for robot, path in driven]
    seen_at = detection_times(roadmap.space.map.walls, samples, tracks, roadmap.sensor_range)
    unseen = samples[np.isinf(seen_at)]
    if len(unseen) <= spare:
        return [[] for _ in ends]
    rest = roadmap.looking_for(unseen[order_by_place(unseen, WORD)])
    terrain = terrain._replace(views=rest.views, samples=rest.samples)
    standing = Standing(
        np.array(ends, dtype=np.int32),
        np.array([_last_heading(robot, path) for robot, path in driven]),
        np.ones(len(ends)),
        np.array([track[-1, 0] for track in tracks]),
        to_bits(np.zeros(len(unseen), dtype=bool)),
    )
    return extend_greedily(standing, len(unseen) - spare, 1.0, new_leg_store(terrain), terrain)


def _last_heading(robot: Robot, path: Floats) -> float:
    if len(path) == 1:
        return math.remainder(robot.start.yaw, math.tau)
    across, up = path[-1] - path[-2]
    return math.atan2(up, across)
