"""Path planning for simulated robots, which also know of obstacles that are not on the map."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
import shapely

from graph_builder.geometry.walls import leg_is_clear, room_at, rooms_at
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_base.polyline import Polyline, distance_to_segment
from mgsp_base.pose import Point

Obstacle = Sequence[float]

# Metres. As with Nav2's planner, the nearest free place will do for a goal this close to it.
GOAL_TOLERANCE = 0.5
# Metres round the start and the goal within which a way is sought: first nearby, then further.
_WINDOWS = (1.0, 6.0)
# A path is bent at points so many metres apart. Each tries these shifts, the smallest first.
_BEND_STEP = 0.6
_SHIFTS = np.array(
    [
        (fraction * math.cos(turn * math.tau / 16), fraction * math.sin(turn * math.tau / 16))
        for fraction in (0, 0.25, 0.5, 0.75, 1)
        for turn in range(16)
    ]
)


class Costmap:
    """Plans for discs of this `radius` on a `map`, among the `obstacles` of (x, y, radius).

    The `bystanders` count only once a robot has to leave the straight way for something else.
    """

    def __init__(
        self,
        map: Map,
        radius: float,
        obstacles: Callable[[], list[Obstacle]],
        bystanders: Callable[[], list[Obstacle]] = list,
    ) -> None:
        self._bystanders = bystanders
        self._map = map
        self._radius = max(radius, 1e-3)
        self._obstacles = obstacles

    def is_clear(self, start: Point, end: Point) -> bool:
        """Tell whether a robot can drive straight from `start` to `end`."""
        room = min(self._radius, room_at(self._map.barriers, start, self._radius)) - 1e-9
        if not leg_is_clear(self._map.barriers, start, end, room):
            return False
        return all(
            distance_to_segment((x, y), start, end) >= radius + self._radius - 1e-9
            for x, y, radius in self._in_the_way_from(start, self._obstacles())
        )

    def path(self, start: Point, goal: Point) -> list[Point] | None:
        """Return the corners of the shortest way to `goal`, or to as near it as will do."""
        if self.is_clear(start, goal):
            return [goal]
        discs = [
            # The polygon of a disc lies inside it.
            shapely.Point(x, y).buffer(radius / math.cos(math.pi / 16), quad_segs=4)
            for x, y, radius in self._in_the_way_from(start, self._obstacles() + self._bystanders())
        ]
        for reach in _WINDOWS:
            low, high = np.minimum(start, goal) - reach, np.maximum(start, goal) + reach
            floor = shapely.box(*low, *high) & self._map.floor
            try:
                local = Map(floor - shapely.union_all(discs) if discs else floor)
                space = ConfigurationSpace(local, self._radius, [start], forgiving=True)
            except InputError:
                continue
            end = space.nearest_drivable(goal)
            # A goal behind an obstacle is not reached by stopping in front of it.
            fits = not space.cut_off.is_empty and shapely.intersects_xy(space.cut_off, *goal)
            if math.dist(end, goal) <= GOAL_TOLERANCE and not fits:
                path = space.shortest_path(start, end)
                if path is not None:
                    return [(x, y) for x, y in path[1:].tolist()]
        return None

    def is_narrow(self, place: Point, heading: float, width: float) -> bool:
        """Tell whether a robot at `place` has walls to both sides that are not `width` apart."""
        if room_at(self._map.barriers, place, width) >= width / 2:
            return False
        sideways = np.linspace(-1, 1, 21)[:, None] * (-math.sin(heading), math.cos(heading))
        places = np.array(place) + self._radius * sideways
        if rooms_at(self._map.barriers, places, width).max() >= width / 2:
            return False
        # A robot that faces a single wall gains no room to its sides either.
        ends = np.array(place) + width * sideways[[0, -1]]
        reach = self._radius / 2
        return not any(leg_is_clear(self._map.barriers, place, (x, y), reach) for x, y in ends)

    def away_from_walls(self, path: list[Point], room: float) -> list[Point]:
        """Return `path` bent away from walls, toward so much `room`, as far as its ends allow."""
        line = Polyline(path)
        marks = np.arange(_BEND_STEP, line.length - _BEND_STEP / 2, _BEND_STEP)
        if not len(marks):
            return path
        points = np.array([line.at(mark) for mark in marks.tolist()])
        slack = np.minimum(marks, line.length - marks)[:, None] / 2
        tried = points[:, None] + slack.clip(max=room / 2)[:, None] * _SHIFTS
        rooms = rooms_at(self._map.barriers, tried, room)
        bent = [path[0], *map(tuple, tried[np.arange(len(points)), rooms.argmax(axis=1)].tolist())]
        bent.append(path[-1])
        is_bent = (rooms[:, 0] < room).any()
        return bent if is_bent and all(self.is_clear(*leg) for leg in pairwise(bent)) else path

    def _in_the_way_from(self, start: Point, obstacles: list[Obstacle]) -> list[Obstacle]:
        """Return the obstacles, but for any that the robot has shared its start with."""
        return [
            (x, y, radius)
            for x, y, radius in obstacles
            if math.dist(start, (x, y)) >= radius + self._radius - 1e-6
        ]
