"""A mission's use of the scans: for its looks and its map, and for when to plan again."""

import math
from collections.abc import Callable
from typing import NamedTuple

import shapely

from graph_builder.geometry.visibility import Sensor
from graph_builder.graphs.team_space import TeamSpace
from mgsp_base.pose import Pose, point_text
from mgsp_base.protocol import ProgressReport
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.health import TeamMonitor
from mgsp_planner.mission.looks import LimitedLook
from mgsp_planner.mission.mapping.known_map import doubtful_samples, shut_off_rooms
from mgsp_planner.mission.mapping.rays import Rays, rays_of, unmeasured
from mgsp_planner.mission.mapping.slam import SlamMap
from mgsp_planner.mission.replan_schedule import Urgency
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.model.robot import USUAL_POSE_ERROR
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places

# Seconds between two comparisons of the routes and the map with the scans.
_PERIOD = 0.5
# An obstacle within so many seconds of driving calls for a plan at once.
_FORESIGHT = 6.0
# Metres that a robot stays short of it until then.
_SHORT_OF = 0.15
# Metres by which a team-mate may be elsewhere than it last reported.
_LAG = 0.1
# The coverage for which places that were given up get another try, even if it does not suffice.
_WORTH_A_TRY = 0.004


class Doubt(NamedTuple):
    """The `coverage` if gaps are wider than the scans have them, and the `places` behind those."""

    coverage: float
    places: list[UnseenPatch]

    @property
    def area(self) -> shapely.Geometry:
        """Where the gaps may be."""
        return shapely.multipoints([it[:2] for it in self.places]).buffer(1.0, quad_segs=2)


class ScanWatch:
    """Looks after the scans of a `team` whose poses have this `error`, and tells `note` of them."""

    def __init__(self, team: TeamMonitor, error: float, note: Callable[[str, str], None]) -> None:
        self._team, self._error, self._note = team, max(error, USUAL_POSE_ERROR), note
        self._due = 0.0
        self._has_lidar: dict[str, bool] = {}
        self._has_looked_again = self._has_tried_again = False
        self._awaiting_slam: set[str] = set()

    def look(
        self, belief: Belief, state: RobotState, report: ProgressReport, sensor: Sensor, now: float
    ) -> None:
        """Take in any scan of a `report`, and count what the robot's `sensor` has seen."""
        live, name, error = belief.live_map, state.robot.name, max(self._error, report.pose_error)
        if self._has_lidar.get(name) and not report.has_lidar:
            self._note(name, "sends no more scans, so what the map lacks no longer ends its looks")
        self._has_lidar[name] = report.has_lidar
        scanned = report.scan and rays_of(report.scan, error, report.position, state.robot.radius)
        if name in self._awaiting_slam:
            return
        if scanned:
            others = [it for it in self._team if it is not state]
            live.add_rays(
                name,
                scanned,
                [(*it.traffic.position, it.robot.radius + _LAG) for it in others],
                now,
            )
        by_map, timer = not (report.has_lidar and live.hides), state.look_timer
        if by_map and not (live.has_hopes or belief.has_chances):
            belief.add_looks([*report.trail, report.pose], sensor, name)
            return
        looks: list[tuple[Pose, Rays | None, float]]
        looks = [(it, None, timer.take_for_trail()) for it in report.trail]
        if by_map or scanned:
            seconds = timer.take(report.pose)
            if seconds or not belief.has_chances:
                looks.append((report.pose, None if by_map else scanned, seconds))
        for pose, rays, seconds in looks:
            look = LimitedLook.plain(name, pose, sensor)
            if live.has_hopes or not by_map:
                rays = rays or unmeasured(pose[:2], error, trusts_map=by_map)
                limits = live.limits_of_look(rays, sensor.range + math.dist(pose[:2], rays.origin))
                look = LimitedLook.of(name, pose, sensor, rays.origin, limits)
            belief.add_limited_look(look._replace(seconds=seconds, hints=len(belief.hints)))

    def on_jump(self, belief: Belief, robot: str) -> None:
        """Take no look or scan of a robot whose pose SLAM has corrected, until SLAM's next map."""
        if belief.live_map.follows_slam:
            self._awaiting_slam.add(robot)
            belief.live_map.take_back(robot)

    def on_slam_map(self, belief: Belief, slam_map: SlamMap) -> bool:
        """Take up a map from SLAM, and tell whether it was bent, so that looks had to move."""
        self._awaiting_slam.clear()
        belief.live_map.follow_slam(slam_map.observed, is_bent=slam_map.moved is not None)
        if slam_map.moved is None:
            return False
        belief.replace_looks(slam_map.moved_looks(belief.limited_looks))
        self._note("", "SLAM has bent the map, and what was seen moves with it")
        return True

    def review(self, belief: Belief, now: float, *, at_once: bool = False) -> Urgency:
        """Hold robots short of new obstacles on their routes. Return the need for a new plan."""
        if now < self._due and not at_once:
            return Urgency.NONE
        self._due, live = now + _PERIOD, belief.live_map
        urgency = Urgency.SOON if live.is_stale() else Urgency.NONE
        for state in self._team.working():
            traffic, robot = state.traffic, state.robot
            if state.route and not traffic.is_idle:
                free = live.free_length(
                    traffic.ahead(_FORESIGHT * robot.speed + robot.radius), robot.radius
                )
                traffic.blocked_at = traffic.mark + max(free - _SHORT_OF, 0.0)
                traffic.reserved = min(traffic.reserved, traffic.blocked_at)
                urgency = Urgency.NOW if math.isfinite(free) else urgency
        return urgency

    def look_again(self, belief: Belief, planned: TeamSpace) -> bool:
        """Once, forget whoever may have stood in the way to a room. Tell whether anybody may."""
        if self._has_looked_again or not belief.live_map.version.corrections:
            return False
        for room in shut_off_rooms(belief.live_map, planned, belief.tally()):
            if belief.live_map.forget_people(room.buffer(0.5)):
                self._has_looked_again = True
                self._note("", f"Looking again at what shuts off the room round {_place_of(room)}")
        return self._has_looked_again

    def try_again(self, belief: Belief, asked: float) -> bool:
        """Once, go back to places that were given up, if that is worth it for the coverage `asked`.

        Somebody may have stood before them, or the map and the blockages were not yet right.
        """
        if self._has_tried_again or not belief.live_map.version.corrections:
            return False
        tally = belief.tally()
        with_them = tally.with_seen(tally.given_up & ~tally.hidden)
        worth_it = min(asked, tally.coverage + _WORTH_A_TRY)
        if tally.coverage >= asked or with_them.coverage < worth_it:
            return False
        self._has_tried_again = True
        belief.retry_given_up()
        self._note("", "Trying the places that were missed once more")
        return True

    def why_shut_off(self, belief: Belief, planned: TeamSpace) -> str:
        """Return which room of the given map robots no longer get into, if there is one."""
        live = belief.live_map
        if not (
            live.version.corrections and (rooms := shut_off_rooms(live, planned, belief.tally()))
        ):
            return ""
        what = f"about {rooms[0].area:.0f} m² round {_place_of(rooms[0])}"
        return f"something that the map lacks shuts off {what}"

    def doubt(self, belief: Belief, planned: TeamSpace) -> Doubt | None:
        """Return what may be open to the robots, although it is closed on the corrected map."""
        if not belief.live_map.version.corrections:
            return None
        tally = belief.tally()
        if not len(doubtful := doubtful_samples(belief.live_map, planned, tally)):
            return None
        places = likeliest_places(doubtful, len(tally.samples), 0.4)
        return Doubt(tally.coverage * tally.counted / (tally.counted + len(doubtful)), places)


def _place_of(room: shapely.Geometry) -> str:
    return point_text(room.representative_point().coords[0])
