"""Turns what detectors report into records, each with the robot that may have made it."""

import math

from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.maps.map import Map
from mgsp_base.pose import Point
from mgsp_base.protocol import Sighting
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.belief.candidate import in_free_space
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.observations.records import Sighted
from mgsp_planner.mission.team.robot_state import RobotState

# Seconds. A robot is still about where it made a sighting of this age.
_FRESH = 1.0
# Users give a cautious range, but no detector sees this many times as far.
_BEYOND_RANGE = 4.0


def log_sighting(
    sighting: Sighting, state: RobotState | None, team: list[RobotState], log: Log, belief: Belief
) -> None:
    """Log a sighting that a robot's `state` has passed on, or that came to the planner itself."""
    settings, map = belief.problem.mission.sightings, belief.roadmap.team_roadmap.map
    is_final, place = settings.ends_at_a_sighting(is_raw=sighting.is_raw), sighting.place
    # From a doubtful pose, it may be an object that is known.
    may_be_a_find = is_final or not (state and state.traffic.report.is_in_doubt)
    if place is None and sighting.bearing is None:
        report = state.traffic.report if state and is_final else None
        sighting = sighting._replace(
            origin=report and report.position, bearing=report and report.yaw
        )
    elif place is not None and (sighting.origin is None or state is None):
        near = settings.confirm_distance / 2
        if sighting.age > _FRESH and any(
            math.dist(known.place, place) <= near for known in belief.candidates.all
        ):
            return
        state = _likeliest_finder(place, team, map)
        sighting = sighting._replace(origin=state.traffic.position)
    elif place is not None and sighting.origin and state and sighting.is_raw:
        furthest = Sensor(_BEYOND_RANGE * state.robot.sensor_range)
        face = in_free_space(map, place, sighting.origin)
        may_be_a_find &= sees(map.walls, (*sighting.origin, 0.0), furthest, face)
        state.observer.note_place(is_wild=math.dist(place, sighting.origin) > furthest.range)
        if state.observer.detector_fault:
            return
    robot = (state or team[0]).robot
    log.add(Sighted(log.stamp(robot.name), sighting, robot.sensor, may_be_a_find))
    belief.catch_up()


def _likeliest_finder(place: Point, team: list[RobotState], map: Map) -> RobotState:
    """Return the furthest robot that sees a `place`, lest a distant look count as close."""

    def distance(state: RobotState) -> float:
        return math.dist(state.traffic.position, place)

    def has_in_view(state: RobotState) -> bool:
        face = in_free_space(map, place, state.traffic.position)
        return sees(map.walls, state.traffic.report.pose, state.robot.sensor, face)

    viewers = list(filter(has_in_view, team))
    return max(viewers, key=distance) if viewers else min(team, key=distance)
