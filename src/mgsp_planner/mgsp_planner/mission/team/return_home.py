"""Brings the robots back to where they started, or as near as there is room."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mgsp_base.pose import Point
from mgsp_planner.mission.team.robot_state import RobotState
from mgsp_planner.mission.team.team import Team
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.route import Route
from mgsp_planner.model.trajectory import RoutePath, length_of
from mgsp_planner.search.paths.path_planner import PathPlanner
from mgsp_planner.search.paths.zones import Zone, gaps_to

# Metres from its place within which a robot is home, and from home within which a place is sought.
_HOME_WITHIN, _FURTHEST_PLACE = 0.4, 10.0
_MOST_TRIES = 6
# Metres before its start at which a returning robot is given a place to park.
_PARKING = 2.0


class ReturnHome:
    """One journey home of the robots on a `team`."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._places: dict[RobotState, Point] = {}
        self._tries: dict[RobotState, int] = {}

    def update(
        self, states: Sequence[RobotState], planner_of: Callable[[Robot], PathPlanner]
    ) -> bool:
        """Send one of the `states` that is idle and not home. Tell whether all that is done."""
        # Whoever is back first goes in furthest.
        for state in sorted(
            states, key=lambda state: math.dist(state.traffic.position, _home(state))
        ):
            traffic, tries = state.traffic, self._tries.get(state, 0)
            if not traffic.is_idle or tries >= _MOST_TRIES or self.is_home(state):
                continue
            self._tries[state], zones = tries + 1, self._team.zones()
            planner = planner_of(state.robot)
            self._places[state] = self._free_place(state, planner, zones)
            traffic.assign(planner.path_between(traffic.position, self._places[state], zones) or [])
            traffic.begin_journey()
            # One search of the whole roadmap is enough for one tick.
            return False
        return all(state.traffic.is_idle for state in states)

    def forget(self, state: RobotState) -> None:
        """Note that a robot has other things to do for now."""
        self._places.pop(state, None)
        self._tries.pop(state, None)

    def is_home(self, state: RobotState) -> bool:
        """Tell whether a robot stands at its place."""
        place = self._places.get(state)
        return place is not None and math.dist(state.traffic.position, place) <= _HOME_WITHIN

    def _free_place(self, state: RobotState, planner: PathPlanner, zones: list[Zone]) -> Point:
        taken = [
            Zone([place], state.traffic.safety_radius + other.traffic.safety_radius)
            for other, place in self._places.items()
            if other is not state
        ]
        home = _home(state)
        if gaps_to(zones + taken, home)[0] > 0:
            return home
        path = planner.passing_place(home, [], zones + taken, _FURTHEST_PLACE)
        return path[-1] if path else state.traffic.position


def _home(state: RobotState) -> Point:
    return state.robot.start.x, state.robot.start.y


def up_to_parking(route: Route) -> RoutePath:
    """Return a planned route, less the end of its way home: another robot may be parked there."""
    path, last_leg = route.task.path, length_of(route.task.path[-2:])
    if not (route.robot.return_to_start and last_leg) or any(
        turn.waypoint == len(path) - 1 for turn in route.task.turns
    ):
        return RoutePath(path, route.task.turns)
    homeward = min(_PARKING, last_leg)
    end = path[-1] + (path[-2] - path[-1]) * homeward / last_leg
    kept = path[:-1] if homeward == last_leg else np.vstack([path[:-1], end])
    return RoutePath(kept, route.task.turns, homeward)
