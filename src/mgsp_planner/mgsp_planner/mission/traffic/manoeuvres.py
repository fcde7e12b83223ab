"""Ways out of a jam: one robot goes round the other, or some make way for it."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_planner.mission.traffic.reservations import RELIEF
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.robot import Robot
from mgsp_planner.search.paths.path_planner import SLACK, PathPlanner
from mgsp_planner.search.paths.zones import Zone, free_length, gaps_to

# All in metres: what a detour may add, and how far along the path it may end.
_LONGEST_DETOUR, _FURTHEST_REJOIN = 3.0, 8.0
# How much of a robot's path the others leave, if they can, and otherwise at least.
_LANES = (40.0, 3.0)
_FURTHEST_PASSING_PLACE = 45.0
# How far beyond an obstacle, or beyond where it left, a robot is back on its path.
_REJOIN = 0.75
_STEP = 0.1


class Move(NamedTuple):
    """A new `path` for a robot, with the marks of a `TrafficState`. `None` keeps the old path."""

    state: TrafficState
    path: list[Point] | None
    priority_mark: float
    manoeuvre_end: float = 0.0


class Manoeuvres:
    """Proposes moves for the robots of a `team`, which all keep off the zones `barred`."""

    def __init__(
        self,
        planner_of: Callable[[Robot], PathPlanner],
        team: Sequence[TrafficState],
        barred: Sequence[Zone],
    ) -> None:
        self._planner_of = planner_of
        self._team = team
        self._barred = list(barred)

    def go_round(self, state: TrafficState) -> Move | None:
        """Return a short detour round the robots that hold up `state`."""
        zones = [z for other in self._others([state]) for z in state.zones_claimed_by(other)]
        marks, gaps = _gaps_ahead(state, zones, _FURTHEST_REJOIN)
        # The first conflict is the one that it has come to, even if it stands just clear of it.
        inside = (gaps < SLACK) & (marks > state.mark)
        clear = np.flatnonzero(~inside & (inside.cumsum() > 0))
        if not len(clear):
            return None
        run = clear[clear - clear[0] == np.arange(len(clear))]
        rejoin = float(min(marks[run[-1]], marks[run[0]] + _REJOIN))
        longest = rejoin - state.mark + _LONGEST_DETOUR
        goal = state.path.at(rejoin)
        detour = self._planner_of(state.robot).path_between(
            state.position, goal, self._barred + zones, longest
        )
        if detour is None or (length := Polyline(detour).length) > longest:
            return None
        return Move(
            state,
            detour + state.path.between(rejoin, math.inf),
            length + max(state.priority_mark - rejoin, 0),
            length + max(state.manoeuvre_end - rejoin, 0),
        )

    def make_way(self, passer: TrafficState, yielder: TrafficState) -> list[Move] | None:
        """Return moves that let `passer` pass `yielder`. Each has precedence over those before."""
        for metres in _LANES:
            lanes = [(passer, passer.ahead(metres))]
            lanes += [(other, line) for other in self._team for line in other.priority_paths()]
            detours = self._clear_out(yielder, lanes, [passer])
            if detours is not None:
                zones = [
                    z for mover, detour in detours for z in passer.zones_along(mover, [detour])
                ]
                marks, gaps = _gaps_ahead(passer, zones, metres)
                passed = marks[(gaps > _REJOIN) & ((gaps < 0).cumsum() > 0)]
                until = max(float(passed[0] if len(passed) else marks[-1]), passer.priority_mark)
                return [Move(passer, None, until), *(self._and_back(*detour) for detour in detours)]
        return None

    def _clear_out(
        self,
        mover: TrafficState,
        lanes: list[tuple[TrafficState, list[Point]]],
        fixed: list[TrafficState],
    ) -> list[tuple[TrafficState, list[Point]]] | None:
        """Return ways off the `lanes` for `mover` and, if need be, for those that hem it in."""
        others = self._others([mover])
        movable = [other for other in self._others([mover, *fixed]) if other.mobile]
        off = [z for by, line in lanes if by is not mover for z in mover.zones_along(by, [line])]
        off += [mover.zone_round(other) for other in others] + self._barred
        off += [mover.zone_round(by).widened(RELIEF) for by in others if by.heading_into is mover]
        for pushed in ([], movable)[: 1 + bool(movable)]:
            avoid = [mover.zone_round(other) for other in others if other not in pushed]
            avoid += [
                z for other in others if not other.mobile for z in mover.zones_claimed_by(other)
            ]
            planner, furthest = (
                self._planner_of(mover.robot),
                min(_FURTHEST_PASSING_PLACE, mover.range_left),
            )
            detour = planner.passing_place(mover.position, self._barred + avoid, off, furthest)
            if detour is not None:
                break
        else:
            return None
        detours = [(mover, detour)]
        for other in sorted(pushed, key=lambda other: math.dist(other.position, mover.position)):
            moved = [state for state, _ in detours]
            if other not in moved and math.isfinite(free_length(detour, [mover.zone_round(other)])):
                further = self._clear_out(other, lanes + detours, fixed + moved)
                if further is None:
                    return None
                detours += further
        return detours

    def _and_back(self, state: TrafficState, detour: list[Point]) -> Move:
        """Return the move along `detour` to a passing place, and back to the robot's route."""
        passing_place = Polyline(detour).length
        if state.is_idle or state.manoeuvre_end >= state.path.length:
            return Move(state, detour, passing_place, passing_place)
        rejoin = max(state.mark + _REJOIN, state.manoeuvre_end)
        back = self._planner_of(state.robot).path_between(
            detour[-1], state.path.at(rejoin), self._barred
        )
        back = back or detour[::-1] + state.path.between(state.mark, rejoin)
        path = detour + back + state.path.between(rejoin, math.inf)
        return Move(state, path, passing_place, passing_place + Polyline(back).length)

    def _others(self, these: Sequence[TrafficState]) -> list[TrafficState]:
        return [state for state in self._team if state not in these]


def _gaps_ahead(
    state: TrafficState, zones: Sequence[Zone], metres: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return marks along the next `metres` of the path, and how far each is from the `zones`."""
    end = min(state.mark + metres, state.path.length)
    marks = np.r_[np.arange(state.mark, end, _STEP), end]
    return marks, gaps_to(zones, [state.path.at(mark) for mark in marks.tolist()])
