"""How one robot stands in a mission: its condition, its route, and how it has fared."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from graph_builder.kernels import Floats
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Activity, ProgressReport, RouteCommand, Sighting
from mgsp_planner.mission.belief.belief import Belief
from mgsp_planner.mission.observations.log import Log
from mgsp_planner.mission.states import ROBOT_TRANSITIONS, Condition, RobotTrigger, StateMachine
from mgsp_planner.mission.team.localisation import Localisation
from mgsp_planner.mission.team.observer import Observer
from mgsp_planner.mission.team.odometer import Odometer
from mgsp_planner.mission.team.pace import Pace
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.trajectory import RoutePath, drive, length_of, stretch_of
from mgsp_planner.search.paths.corners import drawn_out
from mgsp_planner.search.paths.path_planner import PathPlanner
from mgsp_planner.search.paths.zones import Zone
from mgsp_planner.search.robot_start import RobotStart

# Seconds for which a robot that is back must run without a fault before it gets work. It grows with
# each fault, so that a bad link does not make the plan flap.
_RECOVERY, _LONGEST_RECOVERY = 1.0, 32.0
# Metres that a robot must move to show that it can.
PROOF_OF_MOTION = 0.3
# Seconds without that, after which a robot that is to drive has stalled.
_STALL = 4.5
# Metres along a new route at which a robot joins it.
_JOIN = 1.0
# Seconds of driving by which a new plan starts ahead of a robot.
_PLANNING_TIME = 1.0
# Metres of range with which a robot has run out: if it is driving, and if it is waiting.
_EMPTY, _NEARLY_EMPTY = 0.06, 0.55
# Metres by which a route may exceed the range before it is planned again.
_OVERRUN = 0.1
# Metres from a waypoint within which a robot has arrived exactly.
_EXACT = 0.06
# The way that a robot came is kept in steps of so many metres, and for so many steps.
_TRAIL_STEP, _LONGEST_TRAIL = 0.1, 200
# The numbers of one executor's sightings lie closer together than this.
_SAME_EXECUTOR = 2**30
_MOBILE = Condition.WORKING, Condition.RECOVERING, Condition.BLIND


class RobotState:
    """All that a mission knows of one `robot`. `traffic` is the part that traffic control uses."""

    def __init__(
        self,
        robot: Robot,
        report: ProgressReport,
        log: Log,
        belief: Belief,
        revision: int,
        note: Callable[[str], None],
    ) -> None:
        now = log.now
        safety_radius = belief.problem.mission.safety_radius(robot.radius, report.pose_error)
        self.robot = robot
        self.traffic = TrafficState(robot, report, safety_radius, revision)
        self.odometer, self.pace = Odometer(robot), Pace(robot)
        self.observer = Observer(robot, log, belief, note)
        self.localisation = Localisation(robot, self.odometer, log, note)
        self.localisation.jumps = report.jumps
        self.localisation.check_place(report, belief.roadmap.team_roadmap.map)
        # When it last reported, entered its condition, and reported on its present command.
        self.heard_at = self.since = self.in_step_at = now
        # Its part of the search as it was planned, if it has one.
        self.route: RoutePath | None = None
        # How many metres of that have been held against what was seen.
        self._checked = 0.0
        # The waypoints that were left of its route when that was last interrupted.
        self.suspended: list[Point] = []
        # Where and when it last gave up a route, and where it has been sent since, until it moves.
        self.failed_at: Point | None = None
        self.failed_since = math.inf
        self.test_goals: list[Point] = []
        self._last_sighting = -math.inf
        self._machine = StateMachine(ROBOT_TRANSITIONS, Condition.WORKING)
        self._recoveries = 0
        self._trail = deque([report.position], _LONGEST_TRAIL)
        self._backing_out: RouteCommand | None = None
        # Where and when it last got anywhere, or was not meant to.
        self._moved = report.position, now

    @property
    def condition(self) -> Condition:
        """Whether the robot can be given work."""
        return self._machine.state

    @property
    def why_lost(self) -> str:
        """Why the robot's pose is not believed, or "" if it is."""
        return self.localisation.why_lost or self.observer.pose_fault

    @property
    def why_blind(self) -> str:
        """Why the robot's looks prove nothing, or "" if they do."""
        observer = self.observer
        return self.traffic.report.detector_fault or observer.detector_fault or observer.lidar_fault

    @property
    def is_trusted(self) -> bool:
        """Whether the robot's poses are believed, and its looks may count."""
        return not (self.why_lost or self.condition is Condition.TAKEN_OUT)

    @property
    def status_text(self) -> str:
        """The robot's condition in words, with the cause if it is lost or blind."""
        why = {Condition.LOST: self.why_lost, Condition.BLIND: self.why_blind}.get(self.condition)
        return f"{self.condition.value}, as {why}" if why else self.condition.value

    def fire(self, trigger: RobotTrigger, now: float) -> None:
        """Change the robot's condition."""
        self._machine.fire(trigger)
        self._recoveries += self.condition is Condition.RECOVERING
        self.since = self.in_step_at = now
        self.traffic.mobile = self.condition in _MOBILE
        self.pace.restart()

    def on_report(self, report: ProgressReport, now: float) -> None:
        """Take in a report. An executor that has lost its place is sent the rest of its path."""
        traffic, report = self.traffic, self._as_believed(report)
        self.pace.add(traffic.report, report, (now - self.heard_at) * (not traffic.lingers))
        self.odometer.add(traffic.report, report)
        self.heard_at = now
        is_held = traffic.activity is not Activity.DRIVING or traffic.lingers
        if is_held or math.dist(report.position, self._moved[0]) > PROOF_OF_MOTION:
            self._moved = report.position, now
        if math.dist(report.position, self._trail[-1]) >= _TRAIL_STEP:
            self._trail.append(report.position)
        if self.failed_at and math.dist(report.position, self.failed_at) > PROOF_OF_MOTION:
            self.failed_at, self.failed_since, self.test_goals = None, math.inf, []
        if traffic.on_report(report):
            left = traffic.path.between(traffic.mark, math.inf) if traffic.command.waypoints else []
            traffic.assign(left and [report.position, *left[1:]])

    def fresh_sightings(self, report: ProgressReport) -> list[Sighting]:
        """Return the sightings of a report that no earlier one has had."""
        last = self._last_sighting
        fresh = [new for new in report.sightings if not 0 <= last - new.number < _SAME_EXECUTOR]
        self._last_sighting = fresh[-1].number if fresh else last
        return fresh

    def is_stalled(self) -> bool:
        """Tell whether navigation has had a goal of the robot's route for a while, to no avail."""
        return self.route is not None and self.heard_at - self._moved[1] > _STALL

    def on_new_pose(self, report: ProgressReport) -> None:
        """Stop a robot whose pose has jumped, and forget where it was thought to be."""
        report = self._as_believed(report)
        self.traffic.report = self.traffic.report._replace(position=report.position, yaw=report.yaw)
        self._trail = deque([report.position], _LONGEST_TRAIL)
        self.failed_at, self.failed_since, self.test_goals = None, math.inf, []
        self.cancel_route()

    def start_route(self, route: RoutePath, planner: PathPlanner, zones: Sequence[Zone]) -> None:
        """Send the robot on a `route` that begins near it, joining it outside the `zones`."""
        *out, origin = self.exit_path() or [self.traffic.position]
        early, planned = self.traffic.report.arrival_distance - _EXACT, route.points
        # A range limit is planned to the metre.
        points = drawn_out(planner.roadmap, planned, early * math.isinf(self.robot.range_limit))
        path, approach, join = Polyline(points), [origin], 0.0
        if math.dist(origin, planned[0]) > 1e-6:
            turns_first = any(turn.waypoint == 0 for turn in route.turns)
            join = 0.0 if turns_first else min(*path.marks[1:2], path.length, _JOIN)
            approach = planner.path_between(origin, path.at(join), zones, 10 * _JOIN) or approach
        rest = path.between(join if len(approach) > 1 else 0, math.inf)
        turns = [(points[turn.waypoint], turn) for turn in route.turns]
        self.traffic.assign(out + approach + rest, turns)
        self.traffic.begin_journey()
        self.route, self.suspended, self._checked = route, [], 0.0

    def cancel_route(self) -> None:
        """Stop the robot, and take its route away."""
        self.route, self.suspended = None, []
        self.traffic.stop()

    def suspend_route(self) -> None:
        """Stop the robot, and keep what is left of its route for the next plan to begin with."""
        left = self.route_left()
        self.cancel_route()
        self.suspended = left

    def route_left(self) -> list[Point]:
        """Return the waypoints of the robot's route that it has yet to visit."""
        if not self.route:
            return self.suspended
        traffic = self.traffic
        return traffic.path.between(max(traffic.mark, traffic.manoeuvre_end), math.inf)[1:]

    def _planned_trajectory(self) -> Floats:
        """Return how the robot would drive its whole route if nothing went wrong."""
        assert self.route is not None
        (x, y), (next_x, next_y) = (self.route.points * 2)[:2]
        early = [turn.yaw for turn in self.route.turns if turn.waypoint == 0]
        start = Pose(x, y, early[0] if early else math.atan2(next_y - y, next_x - x))
        return drive(replace(self.robot, start=start), self.route.path, self.route.turns)

    def take_driven(self) -> Floats | None:
        """Return the part of the planned trajectory that was driven since this was last asked."""
        planned, start = self._planned_trajectory(), self._checked
        if self.traffic.is_idle:
            return stretch_of(planned, start, math.inf) if start else planned
        left = Polyline([self.traffic.position, *self.route_left()]).length
        self._checked = max(length_of(planned[:, 1:3]) - left, start)
        return stretch_of(planned, start, self._checked) if self._checked > start else None

    def task_left(self) -> RoutePath | None:
        """Return what the robot has yet to drive, if it is on a route that still holds."""
        traffic = self.traffic
        if not self.route or traffic.is_idle or math.isfinite(traffic.blocked_at):
            return None
        path = [traffic.position, *traffic.ahead()[1:]]
        return RoutePath(np.array(path), traffic.turns_on(path), self.route.homeward)

    def next_start(self) -> RobotStart:
        """Return how the robot will stand once a plan that is begun now is ready."""
        traffic, position, lead = self.traffic, self.traffic.position, 0.0
        if exit_path := self.exit_path():
            position, lead = exit_path[-1], Polyline(exit_path).length
        elif not traffic.is_idle and traffic.activity is Activity.DRIVING:
            lead = _PLANNING_TIME * self.robot.speed / self.pace.factor
            lead = min(lead, max(traffic.blocked_at - traffic.mark, 0.0))
            position = traffic.ahead(lead)[-1] if self.route else position
        return RobotStart(
            self.robot,
            position,
            traffic.report.yaw,
            self.odometer.range_left - lead,
            self.odometer.checkpoints_left,
            self.pace.factor,
            self.route_left(),
        )

    def back_out(self, planner: PathPlanner) -> None:
        """Send a robot that has stalled in a tight place out of it, by the way that it came."""
        if path := planner.exit_path([*self._trail, self.traffic.position]):
            self.traffic.assign(path)
            self._backing_out = self.traffic.command

    def exit_path(self) -> list[Point]:
        """Return what is left of the path on which the robot is backing out, if it is."""
        is_backing_out = self.traffic.command is self._backing_out and not self.traffic.is_idle
        return self.traffic.ahead() if is_backing_out else []

    def has_run_out(self) -> bool:
        """Tell whether the robot's range ends here, short of where it is to go."""
        traffic, left = self.traffic, self.odometer.range_left
        if traffic.is_idle or traffic.path.length - traffic.mark <= left + 1e-6:
            return False
        return left <= (_NEARLY_EMPTY if traffic.activity is Activity.WAITING else _EMPTY)

    def will_run_out(self) -> bool:
        """Tell whether detours have left the robot too little range for its route."""
        ahead, left = self.traffic.path.length - self.traffic.mark, self.odometer.range_left
        return self.route is not None and ahead + self.route.homeward > left + _OVERRUN

    def has_recovered(self, now: float) -> bool:
        """Tell whether the robot has been back for long enough."""
        needed = min(_RECOVERY * 4 ** min(self._recoveries - 1, 16), _LONGEST_RECOVERY)
        return self.condition is Condition.RECOVERING and now - self.since >= needed

    def _as_believed(self, report: ProgressReport) -> ProgressReport:
        """Keep a robot whose pose has left the map where it stopped, so that others go round it."""
        if self.localisation.is_off_the_map:
            return report._replace(position=self.traffic.position, trail=())
        return report
