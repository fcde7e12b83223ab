"""Ways out of a jam: one robot goes round the other, or some make way for it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from graph_builder.walls import Point
from mgsp_planner.mission.router import SLACK, Router
from mgsp_planner.mission.signals import RELIEF
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import Zone, free_length, gaps_to
from mgsp_planner.team import Robot
from robot_executor.course import Course

# All in metres: what a detour may add, and how far along the course it may end.
_LONGEST_DETOUR, _FURTHEST_REJOIN = 3.0, 8.0
# How much of a robot's course the others leave, if they can, and otherwise at least.
_LANES = (40.0, 3.0)
_FURTHEST_REFUGE = 45.0
# How far beyond an obstacle, or beyond where it left, a robot is back on its course.
_REJOIN = 0.75
_STEP = 0.1


class Move(NamedTuple):
    """A new `course` for a robot, with the marks that a `Vehicle` has. `None` keeps the old one."""

    vehicle: Vehicle
    course: list[Point] | None
    reserved: float
    errand: float = 0.0


class Manoeuvres:
    """Proposes moves for the robots of a `team`, which all keep off the zones `barred`."""

    def __init__(
        self, router_of: Callable[[Robot], Router], team: Sequence[Vehicle], barred: Sequence[Zone]
    ) -> None:
        self._router_of = router_of
        self._team = team
        self._barred = list(barred)

    def go_round(self, vehicle: Vehicle) -> Move | None:
        """Return a short detour round the robots that hold up `vehicle`."""
        zones = [z for other in self._others([vehicle]) for z in vehicle.off_claim(other)]
        marks, gaps = _gaps_ahead(vehicle, zones, _FURTHEST_REJOIN)
        # The first conflict is the one that it has come to, even if it stands just clear of it.
        inside = (gaps < SLACK) & (marks > vehicle.mark)
        clear = np.flatnonzero(~inside & (inside.cumsum() > 0))
        if not len(clear):
            return None
        run = clear[clear - clear[0] == np.arange(len(clear))]
        rejoin = float(min(marks[run[-1]], marks[run[0]] + _REJOIN))
        longest = rejoin - vehicle.mark + _LONGEST_DETOUR
        goal = vehicle.course.at(rejoin)
        way = self._router_of(vehicle.robot).way(
            vehicle.position, goal, self._barred + zones, longest
        )
        if way is None or (length := Course(way).length) > longest:
            return None
        return Move(
            vehicle,
            way + vehicle.course.between(rejoin, math.inf),
            length + max(vehicle.reserved - rejoin, 0),
            length + max(vehicle.errand - rejoin, 0),
        )

    def make_way(self, keeper: Vehicle, yielder: Vehicle) -> list[Move] | None:
        """Return moves that let `keeper` pass `yielder`. Each has precedence over those before."""
        for metres in _LANES:
            lanes = [(keeper, keeper.ahead(metres))]
            lanes += [(other, line) for other in self._team for line in other.reservation()]
            ways = self._clear_out(yielder, lanes, [keeper])
            if ways is not None:
                zones = [z for mover, way in ways for z in keeper.off_lines(mover, [way])]
                marks, gaps = _gaps_ahead(keeper, zones, metres)
                passed = marks[(gaps > _REJOIN) & ((gaps < 0).cumsum() > 0)]
                until = max(float(passed[0] if len(passed) else marks[-1]), keeper.reserved)
                return [Move(keeper, None, until), *(self._and_back(*way) for way in ways)]
        return None

    def _clear_out(
        self, mover: Vehicle, lanes: list[tuple[Vehicle, list[Point]]], fixed: list[Vehicle]
    ) -> list[tuple[Vehicle, list[Point]]] | None:
        """Return ways off the `lanes` for `mover` and, if need be, for those that hem it in."""
        others = self._others([mover])
        movable = [other for other in self._others([mover, *fixed]) if other.mobile]
        off = [z for by, line in lanes if by is not mover for z in mover.off_lines(by, [line])]
        off += [mover.off_body(other) for other in others] + self._barred
        off += [mover.off_body(by).widened(RELIEF) for by in others if by.pressing is mover]
        for pushed in ([], movable)[: 1 + bool(movable)]:
            avoid = [mover.off_body(other) for other in others if other not in pushed]
            avoid += [z for other in others if not other.mobile for z in mover.off_claim(other)]
            router, furthest = self._router_of(mover.robot), min(_FURTHEST_REFUGE, mover.range_left)
            way = router.refuge(mover.position, self._barred + avoid, off, furthest)
            if way is not None:
                break
        else:
            return None
        ways = [(mover, way)]
        for other in sorted(pushed, key=lambda other: math.dist(other.position, mover.position)):
            moved = [vehicle for vehicle, _ in ways]
            if other not in moved and math.isfinite(free_length(way, [mover.off_body(other)])):
                further = self._clear_out(other, lanes + ways, fixed + moved)
                if further is None:
                    return None
                ways += further
        return ways

    def _and_back(self, vehicle: Vehicle, way: list[Point]) -> Move:
        """Return the move along `way` to a refuge, and from there on with the robot's errand."""
        refuge = Course(way).length
        if vehicle.is_idle or vehicle.errand >= vehicle.course.length:
            return Move(vehicle, way, refuge, refuge)
        rejoin = max(vehicle.mark + _REJOIN, vehicle.errand)
        back = self._router_of(vehicle.robot).way(way[-1], vehicle.course.at(rejoin), self._barred)
        back = back or way[::-1] + vehicle.course.between(vehicle.mark, rejoin)
        course = way + back + vehicle.course.between(rejoin, math.inf)
        return Move(vehicle, course, refuge, refuge + Course(back).length)

    def _others(self, these: Sequence[Vehicle]) -> list[Vehicle]:
        return [vehicle for vehicle in self._team if vehicle not in these]


def _gaps_ahead(
    vehicle: Vehicle, zones: Sequence[Zone], metres: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return marks along the next `metres` of the course, and how far each is from the `zones`."""
    end = min(vehicle.mark + metres, vehicle.course.length)
    marks = np.r_[np.arange(vehicle.mark, end, _STEP), end]
    return marks, gaps_to(zones, [vehicle.course.at(mark) for mark in marks.tolist()])
