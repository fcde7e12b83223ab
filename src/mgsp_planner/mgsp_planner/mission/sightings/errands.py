"""Sends robots for closer looks at open candidates, while the others search on."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.visibility import Sensor, sees
from graph_builder.maps.map import Map
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_base.protocol import Turn
from mgsp_planner.mission.health import TeamMonitor
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.path_planner import SLACK, PathPlanner
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.sightings.candidate import PARALLAX, Candidate, rates_of
from mgsp_planner.mission.sightings.candidates import Candidates
from mgsp_planner.mission.zones import Zone, gaps_to
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.trajectory import RoutePath

# A robot aims to stand at this fraction of the distance from which sightings count.
_STANDOFF = 0.65
# So many viewpoints are tried, and so many robots, the nearest first.
_VIEWPOINTS, _ROBOTS = 4, 3
# A second of a robot that has no route costs the search this fraction of another's.
_IDLE_COST = 0.3
# After so many errands that settle nothing, a candidate is left to the operator.
_MOST_ERRANDS = 5
# Seconds before a candidate that no robot could get to is tried again.
_REST = 3.0
# A look lasts this many times as long as a rejection takes, and at most so many seconds.
_PATIENCE, _LONGEST_LOOK = 1.5, 120.0
# Metres of range that are kept back.
_SPARE = 1.0


@dataclass
class _Errand:
    """A robot is on this `route`, to look at one `point` of a `candidate`, which was at `place`."""

    candidate: Candidate
    point: int
    place: Point
    route: RoutePath
    # What was left of the robot's own route, and whether its close looks lacked parallax.
    interrupted: list[Point]
    lacked_parallax: bool


class _Offer(NamedTuple):
    cost: float
    state: RobotState
    route: RoutePath


class Errands:
    """Sends the `team` to the `candidates`, to look from within a `distance`."""

    def __init__(
        self,
        team: TeamMonitor,
        candidates: Candidates,
        distance: float,
        note: Callable[[str, str], None],
    ) -> None:
        self._team, self._candidates, self._distance, self._note = team, candidates, distance, note
        self._errands: dict[RobotState, _Errand] = {}
        self._tries, self._due = Counter[Candidate](), dict[Candidate, float]()

    def is_away(self, state: RobotState) -> bool:
        """Tell whether a robot is on an errand, so that plans must do without it."""
        return state in self._errands

    def is_left_to_operator(self, candidate: Candidate) -> bool:
        """Tell whether the robots have done all that they can about an open candidate."""
        is_visited = any(it.candidate is candidate for it in self._errands.values())
        return self._tries[candidate] >= _MOST_ERRANDS and not is_visited

    def release(self) -> list[RobotState]:
        """End the errands that are settled, outdated or broken off, and return their robots."""
        over = [state for state, errand in self._errands.items() if self._is_over(state, errand)]
        for state in over:
            errand = self._errands.pop(state)
            if errand.candidate.silence[errand.point] >= self._candidates.enough_silence:
                self._tries[errand.candidate] = 0
            if state.route is errand.route:
                state.cancel_route()
            state.suspended = errand.interrupted
        return over

    def send(self, roadmap: MissionRoadmap, now: float) -> RobotState | None:
        """Send a robot to the first candidate that needs one, and return it."""
        visited = [it.candidate for it in self._errands.values()]
        free = [it for it in self._team.working() if not (self.is_away(it) or it.exit_path())]
        # A candidate with a place may explain one that is only a bearing.
        waiting = sorted(self._candidates.having(Verdict.OPEN), key=lambda it: it.is_bearing)
        for candidate in waiting if free else ():
            if candidate.is_bearing and any(not it.is_bearing for it in visited):
                continue
            is_due = now >= self._due.get(candidate, 0.0)
            if is_due and candidate not in visited and not self.is_left_to_operator(candidate):
                self._tries[candidate] += 1
                if not (state := self._send_to(candidate, free, roadmap)):
                    self._due[candidate] = now + _REST * self._tries[candidate]
                return state
        return None

    def _is_over(self, state: RobotState, errand: _Errand) -> bool:
        candidate = errand.candidate
        return (
            candidate.verdict is not Verdict.OPEN
            or state.route is not errand.route
            or state.traffic.is_idle
            or candidate.silence[errand.point] >= self._candidates.enough_silence
            or math.dist(candidate.points[errand.point], errand.place) > self._distance / 3
            or (candidate.lacks_parallax and not errand.lacked_parallax)
        )

    def _send_to(
        self, candidate: Candidate, free: list[RobotState], roadmap: MissionRoadmap
    ) -> RobotState | None:
        unsettled = np.flatnonzero(candidate.silence < self._candidates.enough_silence)
        point, zones = int(unsettled[len(unsettled) // 2]), self._team.zones()
        x, y = candidate.points[point].tolist()

        def least_cost(state: RobotState) -> float:
            return _cost(state, max(math.dist(state.traffic.position, (x, y)) - self._distance, 0))

        best: _Offer | None = None
        for number, state in enumerate(sorted(free, key=least_cost)):
            if best and (number >= _ROBOTS or least_cost(state) >= best.cost):
                break
            offer = self._offer(state, candidate, point, roadmap, zones)
            best = offer if offer and not (best and best.cost <= offer.cost) else best
        if best is None:
            return None
        _, state, route = best
        left = state.route_left()
        state.start_route(route, roadmap.planner_of(state.robot), zones)
        errand = _Errand(candidate, point, (x, y), route, left, candidate.lacks_parallax)
        self._errands[state] = errand
        if self._tries[candidate] == 1:
            self._note(state.robot.name, f"goes for a closer look at candidate {candidate.number}")
        return state

    def _offer(
        self,
        state: RobotState,
        candidate: Candidate,
        point: int,
        roadmap: MissionRoadmap,
        zones: list[Zone],
    ) -> _Offer | None:
        """Return a robot's route to a good view of a candidate's `point`, if it has one."""
        robot, here = state.robot, state.traffic.position
        planner, sensor = roadmap.planner_of(robot), roadmap.sensor_of(robot)
        map, target = roadmap.team_roadmap.map, candidate.points[point]
        others = [
            Zone([it.route.points[-1]], other.traffic.safety_radius + state.traffic.safety_radius)
            for other, it in self._errands.items()
        ]
        for goal in self._viewpoints(state, candidate, point, planner, map, zones + others):
            if (path := planner.path_between(here, goal, zones)) is None:
                continue
            metres, homeward = Polyline(path).length, 0.0
            if robot.return_to_start:
                way_home = planner.path_between(goal, robot.start[:2], [])
                homeward = Polyline(way_home).length if way_home else 0.0
            if metres + homeward + _SPARE > state.odometer.range_left:
                continue
            rate = float(rates_of(sensor, np.array(math.dist(goal, target))))
            wait = min(_PATIENCE * self._candidates.enough_silence / max(rate, 1e-9), _LONGEST_LOOK)
            facing = np.subtract(*((path[-1], path[-2]) if sensor.is_all_round else (target, goal)))
            turn = Turn(len(path) - 1, math.atan2(facing[1], facing[0]), wait)
            # A robot that cannot get close is no use while another can.
            afar = _LONGEST_LOOK * (math.dist(goal, target) > self._distance)
            cost = _cost(state, metres + robot.speed * wait / _PATIENCE) + afar
            return _Offer(cost, state, RoutePath(np.array(path), (turn,), homeward))
        return None

    def _viewpoints(
        self,
        state: RobotState,
        candidate: Candidate,
        point: int,
        planner: PathPlanner,
        map: Map,
        zones: list[Zone],
    ) -> list[Point]:
        """Return nodes that see a candidate's `point`: close ones on the robot's side first."""
        target, probe = candidate.points[point], candidate.probes(map)[point]
        reach = planner.roadmap.sensor_range
        places = planner.roadmap.places[planner.nodes.query_ball_point(target, reach)]
        places = places[gaps_to(zones, places) > SLACK]
        away, bearings = np.hypot(*(target - places).T), np.arctan2(*(target - places).T[::-1])
        standoff = max(_STANDOFF * min(self._distance, reach), state.robot.radius + 0.2)
        costs = np.hypot(*(places - state.traffic.position).T) + 10 * abs(away - standoff)
        costs += 10 * reach * (rates_of(state.robot.sensor, away) == 0)
        if candidate.is_bearing or candidate.lacks_parallax:
            across, up = target - candidate.seen_from
            known = candidate.bearings[0] if candidate.bearings else math.atan2(up, across)
            costs += 5 * self._distance * (abs(np.sin(bearings - known)) < math.sin(2 * PARALLAX))
        chosen: list[Point] = []
        for x, y in places[costs.argsort(kind="stable")].tolist():
            is_new = all(math.dist((x, y), it) > standoff / 2 for it in chosen)
            if is_new and sees(map.walls, (x, y, 0.0), Sensor(reach), probe):
                chosen.append((x, y))
            if len(chosen) == _VIEWPOINTS:
                break
        # What has failed before is tried from elsewhere.
        first = (self._tries[candidate] - 1) // 2
        return chosen[first:] + chosen[:first]


def _cost(state: RobotState, metres: float) -> float:
    """Return the seconds of searching that are lost while a robot drives so far."""
    is_busy = state.route or state.suspended
    return metres * state.pace.factor / state.robot.speed * (1.0 if is_busy else _IDLE_COST)
