"""Which waypoints a goal may lie beyond.

Nav2 slows down for every goal, MPPI from 1.4 m away. So a goal is put past the corners that the
robot would take on its way there anyway.
"""

import math
from itertools import pairwise

from mgsp_base.polyline import Polyline, distance_to_segment
from mgsp_base.pose import Point
from mgsp_base.protocol import RouteCommand

# MPPI heads straight for a goal within so many metres, even if a wall is in between. So the route
# may turn by only so many radians before such a goal.
_NEAR, _MOST_TURN = 1.5, 1.7


class Lookahead:
    """Looks `distance` metres along the `path` of an `command`, and cuts corners by `tolerance`."""

    def __init__(
        self, command: RouteCommand, path: Polyline, distance: float, tolerance: float
    ) -> None:
        self._path, self._distance, self._tolerance = path, distance, tolerance
        places = dict(enumerate(command.waypoints))
        self._bends = {places.get(number) for number in command.bends}
        self._stops = {places[turn.waypoint] for turn in command.turns}
        self._furthest, self._careful_until = 0, 0

    def waypoint(self, following: int, position: Point, mark: float, reserved: float) -> int:
        """Return the number of the waypoint to head for, which is the `following` one or later."""
        path = self._path
        if following <= self._careful_until:
            return following
        corner = self._furthest = max(self._furthest, following)
        while path.marks[corner] < min(mark + self._distance, reserved, path.length):
            place, goal = path.points[corner], path.at(min(path.marks[corner + 1], reserved))
            turn = sum(self._turn_at(number) for number in range(following, corner + 1))
            if place in self._stops or (turn > _MOST_TURN and math.dist(position, goal) < _NEAR):
                break
            if self._cuts_too_much(following, corner, mark):
                break
            corner = self._furthest = corner + 1
        return corner

    def is_past(self, corner: int, position: Point) -> bool:
        """Tell whether a robot that heads for a later waypoint has rounded this one."""
        if corner >= self._furthest:
            return False
        path = self._path
        to_before, *to_later = (
            distance_to_segment(position, *leg)
            for leg in pairwise(path.points[corner - 1 : self._furthest + 1])
        )
        (x, y), headings = path.points[corner], map(path.heading, (corner, corner + 1))
        across, up = position[0] - x, position[1] - y
        side = sum(across * math.cos(heading) + up * math.sin(heading) for heading in headings)
        # At a hairpin, the side of the corner on which the robot is says little by itself.
        return min(to_later) <= to_before + (1e-6 if side >= 0 else -self._tolerance)

    def hold_back(self) -> None:
        """Go from waypoint to waypoint for a while, since a goal further on was not reached."""
        self._careful_until, self._furthest = max(self._furthest, self._careful_until), 0

    def _cuts_too_much(self, following: int, corner: int, mark: float) -> bool:
        """Tell whether a goal beyond `corner` may lead the robot past a waypoint, not to it."""
        path = self._path
        # The goal moves on with the reservation, so its present place says too little.
        end = path.at(min(path.marks[corner + 1], path.marks[corner] + self._distance))
        places = path.points[following : corner + 1]
        legs = list(
            pairwise([path.at(mark), *(place for place in places if place in self._bends), end])
        )
        return any(
            min(distance_to_segment(place, *leg) for leg in legs) > self._tolerance
            for place in places
        )

    def _turn_at(self, corner: int) -> float:
        turn = self._path.heading(corner + 1) - self._path.heading(corner)
        return abs(math.remainder(turn, math.tau))
