"""Sends robots for closer looks at open candidates, while the others search on."""

import math
from collections import Counter
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.exposure import directions_between
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.maps.map import Map
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_base.protocol import Turn
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.belief.candidate import PARALLAX, Candidate, rates_of
from mgsp_planner.mission.events import Note
from mgsp_planner.mission.states import Condition
from mgsp_planner.mission.team.robot_state import RobotState
from mgsp_planner.mission.team.team import Team
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.trajectory import RoutePath
from mgsp_planner.search.paths.path_planner import SLACK, PathPlanner
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import Zone, gaps_to

# A robot aims to stand at this fraction of the distance from which sightings count.
_CLOSE = 0.65
# So many viewpoints are tried, and so many robots, the nearest first.
_VIEWPOINTS, _ROBOTS = 4, 3
# A second of a robot that has no route costs the search this fraction of another's.
_IDLE_COST = 0.3
# After so many trips that settle nothing, a candidate is left to the operator.
_MOST_TRIPS = 5
# Seconds before a candidate that no robot could get to is tried again.
_REST = 3.0
# A look lasts this many times as long as a rejection takes, and at most so many seconds.
_PATIENCE, _LONGEST_LOOK = 1.5, 120.0
# Seconds that it may take to confirm an object, once a view has shown it.
_CONFIRMING = 2.0
# A trip that adds this much silence is not counted against its candidate.
_USEFUL_SILENCE = 1.0
# Metres of range that are kept back.
_SPARE = 1.0


@dataclass
class _Trip:
    """A robot is on this `route`, to look at one `point` of the candidate of this `number`.

    When it set off, that point was at `place` and had so much `silence`.
    """

    number: int
    point: int
    place: Point
    silence: float
    route: RoutePath
    # What was left of the robot's own route, and whether the close looks lacked parallax.
    interrupted: list[Point]
    lacked_parallax: bool


class _Offer(NamedTuple):
    cost: float
    state: RobotState
    route: RoutePath


class ConfirmationTrips:
    """Sends the `team` to the candidates of a `belief`, and tells `note` of that."""

    def __init__(self, team: Team, belief: Belief, note: Note) -> None:
        self._team, self._belief, self._note = team, belief, note
        self._distance = belief.problem.mission.sightings.confirm_distance
        self._trips: dict[RobotState, _Trip] = {}
        self._tries, self._due = Counter[int](), dict[int, float]()

    def is_away(self, state: RobotState) -> bool:
        """Tell whether a robot is on a trip, so that plans must do without it."""
        return state in self._trips

    def is_left_to_operator(self, candidate: Candidate) -> bool:
        """Tell whether the robots have done all that they can about an open candidate."""
        is_visited = any(trip.number == candidate.number for trip in self._trips.values())
        return self._tries[candidate.number] >= _MOST_TRIPS and not is_visited

    def release(self) -> list[RobotState]:
        """End the trips that are settled, outdated or broken off, and return their robots."""
        over = [state for state, trip in self._trips.items() if self._is_over(state, trip)]
        for state in over:
            trip = self._trips.pop(state)
            if self._silence_at(trip) >= trip.silence + _USEFUL_SILENCE:
                self._tries[trip.number] = min(self._tries[trip.number], 1)
            if state.route is trip.route:
                state.cancel_route()
            state.suspended = trip.interrupted
        return over

    def send(self, now: float) -> RobotState | None:
        """Send a robot to the first candidate that needs one, and return it."""
        # A candidate with a place may explain one that is only a bearing.
        waiting = sorted(self._belief.candidates.having(Verdict.OPEN), key=attrgetter("is_bearing"))
        numbers = {trip.number for trip in self._trips.values()}
        visited = [candidate for candidate in waiting if candidate.number in numbers]
        working = self._team.having(Condition.WORKING) if waiting else []
        free = [state for state in working if not (self.is_away(state) or state.exit_path())]
        for candidate in waiting if free else ():
            number = candidate.number
            if candidate.is_bearing and not all(other.is_bearing for other in visited):
                continue
            is_due = now >= self._due.get(number, 0.0)
            if is_due and candidate not in visited and not self.is_left_to_operator(candidate):
                self._tries[number] += 1
                if not (state := self._send_to(candidate, free, self._belief.roadmap)):
                    self._due[number] = now + _REST * self._tries[number]
                return state
        return None

    def _candidate_of(self, trip: _Trip) -> Candidate | None:
        """Return a trip's candidate, unless a belief that was derived anew has it no more."""
        found = self._belief.candidates.all[trip.number - 1 : trip.number]
        return found[0] if found and trip.point < len(found[0].points) else None

    def _silence_at(self, trip: _Trip) -> float:
        candidate = self._candidate_of(trip)
        return 0.0 if candidate is None else float(candidate.silence[trip.point])

    def _is_over(self, state: RobotState, trip: _Trip) -> bool:
        candidate = self._candidate_of(trip)
        return (
            candidate is None
            or candidate.verdict is not Verdict.OPEN
            or state.route is not trip.route
            or state.traffic.is_idle
            or self._silence_at(trip) >= self._belief.candidates.enough_silence
            or math.dist(candidate.points[trip.point], trip.place) > self._distance / 3
            or (candidate.lacks_parallax and not trip.lacked_parallax)
        )

    def _send_to(
        self, candidate: Candidate, free: list[RobotState], roadmap: PreparedRoadmap
    ) -> RobotState | None:
        unsettled = np.flatnonzero(candidate.silence < self._belief.candidates.enough_silence)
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
        silence = float(candidate.silence[point])
        self._trips[state] = _Trip(
            candidate.number, point, (x, y), silence, route, left, candidate.lacks_parallax
        )
        if self._tries[candidate.number] == 1:
            self._note(state.robot.name, f"goes for a closer look at candidate {candidate.number}")
        return state

    def _offer(
        self,
        state: RobotState,
        candidate: Candidate,
        point: int,
        roadmap: PreparedRoadmap,
        zones: list[Zone],
    ) -> _Offer | None:
        """Return a robot's route to a good view of a candidate's `point`, if it has one."""
        robot, here = state.robot, state.traffic.position
        planner, sensor = roadmap.planner_of(robot), roadmap.sensor_of(robot)
        map, target = roadmap.team_roadmap.map, candidate.points[point]
        others = [
            Zone([trip.route.points[-1]], other.traffic.safety_radius + state.traffic.safety_radius)
            for other, trip in self._trips.items()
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
            is_any_way = sensor.is_all_round and sensor.model is None
            across, up = np.subtract(*((path[-1], path[-2]) if is_any_way else (target, goal)))
            (rate,) = rates_of(sensor, (*goal, math.atan2(up, across)), target)
            needed = self._belief.candidates.enough_silence / max(rate, 1e-9)
            wait = min(_PATIENCE * min(needed, sensor.view_time + _CONFIRMING), _LONGEST_LOOK)
            turn = Turn(len(path) - 1, math.atan2(up, across), wait)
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
        closeness = max(_CLOSE * min(self._distance, reach), state.robot.radius + 0.2)
        costs = np.hypot(*(places - state.traffic.position).T) + 10 * abs(away - closeness)
        sensor = state.robot.sensor
        rates = rates_of(
            sensor, np.column_stack([places, bearings]), np.tile(target, (len(places), 1))
        )
        used = candidate.by_direction[point, directions_between(places, target)]
        # A view that has had its time proves no more.
        costs += 10 * reach * (rates <= 2 * used / sensor.view_time)
        if candidate.is_bearing or candidate.lacks_parallax:
            across, up = target - candidate.seen_from
            known = candidate.bearings[0] if candidate.bearings else math.atan2(up, across)
            costs += 5 * self._distance * (abs(np.sin(bearings - known)) < math.sin(2 * PARALLAX))
        chosen: list[Point] = []
        for x, y in places[costs.argsort(kind="stable")].tolist():
            is_new = all(math.dist((x, y), earlier) > closeness / 2 for earlier in chosen)
            if is_new and sees(map.walls, (x, y, 0.0), Sensor(reach), probe):
                chosen.append((x, y))
            if len(chosen) == _VIEWPOINTS:
                break
        # What has failed before is tried from elsewhere.
        first = (self._tries[candidate.number] - 1) // 2
        return chosen[first:] + chosen[:first]


def _cost(state: RobotState, metres: float) -> float:
    """Return the seconds of searching that are lost while a robot drives so far."""
    is_busy = state.route or state.suspended
    return metres * state.pace.factor / state.robot.speed * (1.0 if is_busy else _IDLE_COST)
