"""One robot of a mission, and whether it is fit for work."""

import math
from collections import deque
from collections.abc import Sequence
from enum import Enum

from graph_builder.walls import Point
from mgsp_planner.mission.corners import drawn_out
from mgsp_planner.mission.logbook import Logbook
from mgsp_planner.mission.router import Router
from mgsp_planner.mission.share import Share
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import Zone
from mgsp_planner.team import Robot
from robot_executor.course import Course
from robot_executor.protocol import Activity, Order, Report

# Seconds for which a robot that is back must keep well before it gets work. It grows with each
# fault, so that a bad link does not make the plan flap.
_PROBATION, _LONGEST_PROBATION = 1.0, 32.0
# Metres that a robot must move to show that it can.
PROOF_OF_MOTION = 0.3
# A robot is far behind once it is this many seconds late, and takes this many times too long.
_LATE, _SLOWER = 15.0, 1.5
# Seconds of driving over which the pace is measured, and the slowest that is planned with.
_WINDOW, _SLOWEST = 45.0, 20.0
# Seconds of motion at full speed that are timed at once.
_SPELL = 0.2
# Metres along a new share at which a robot joins it.
_JOIN = 1.0
# Metres of range with which a robot has run out: if it is driving, and if it waits for a clearance.
_EMPTY, _NEARLY_EMPTY = 0.06, 0.55
# Metres by which a share may exceed the range before it is planned again.
_OVERRUN = 0.1
# Metres from a waypoint within which a robot has arrived exactly.
_EXACT = 0.06
# The way that a robot came is kept in steps of so many metres, and for so many steps.
_TRAIL_STEP, _LONGEST_TRAIL = 0.1, 200


class Condition(str, Enum):
    """Whether a robot can be given work."""

    WORKING = "working"
    SILENT = "silent"
    STUCK = "stuck"
    RECOVERING = "recovering"
    SPENT = "out of range"


class Member:
    """The robot takes `pace` times as long as it should."""

    def __init__(
        self, robot: Robot, report: Report, berth: float, revision: int, now: float
    ) -> None:
        self.robot = robot
        self.vehicle = Vehicle(robot, report, berth, revision)
        self.condition = Condition.WORKING
        self.heard_at = self.since = self.in_step_at = now
        self.pace = 1.0
        self.logbook = Logbook(robot)
        # Its share of the search as it was planned, if it has one.
        self.share: Share | None = None
        # What was left of its share when the search was last interrupted.
        self.shelved: list[Point] = []
        # Where it last gave up a route, and what was shut for that, until it moves again.
        self.failed_at: Point | None = None
        self.blamed: list[Zone] = []
        self.trials: list[Point] = []
        self._trail = deque([report.position], _LONGEST_TRAIL)
        self._backing_out: Order | None = None
        self._faults = 0
        self._spell = 0.0, 0.0
        self._driving = self._earned = 0.0

    def hear(self, report: Report, now: float) -> bool:
        """Take in a report. Tell whether the executor has lost its place, as after a restart."""
        before = self.vehicle.report
        if before.activity is Activity.DRIVING and before.revision == report.revision:
            turn = abs(math.remainder(report.yaw - before.yaw, math.tau))
            self._note_motion(
                now - self.heard_at,
                max(report.mark - before.mark, 0) / self.robot.speed + turn / self.robot.turn_rate,
            )
        self.heard_at = now
        self.logbook.enter(before, report)
        if math.dist(report.position, self._trail[-1]) >= _TRAIL_STEP:
            self._trail.append(report.position)
        if self.failed_at and math.dist(report.position, self.failed_at) > PROOF_OF_MOTION:
            self.failed_at, self.blamed, self.trials = None, [], []
        return self.vehicle.hear(report)

    def take_up(self, share: Share, router: Router, zones: Sequence[Zone]) -> None:
        """Send the robot on a `share` that begins near it, by a way that keeps off the `zones`."""
        *out, origin = self.way_out() or [self.vehicle.position]
        early = self.vehicle.report.arrival_distance - _EXACT
        # A range limit is planned to the metre.
        path = drawn_out(router.roadmap, share.path, early * math.isinf(self.robot.range_limit))
        course, way, join = Course(path), [origin], 0.0
        if math.dist(way[0], share.path[0]) > 1e-6:
            turns_first = any(turn.waypoint == 0 for turn in share.turns)
            join = 0.0 if turns_first else min(*course.marks[1:2], course.length, _JOIN)
            way = router.way(way[0], course.at(join), zones, 10 * _JOIN) or way
        turns = [(path[waypoint], yaw) for waypoint, yaw in share.turns]
        self.vehicle.assign(
            out + way + course.between(join if len(way) > 1 else 0, math.inf), turns
        )
        self.share, self.shelved = share, []

    def back_out(self, router: Router) -> None:
        """Send a robot that has stalled in a tight place out of it, by the way that it came."""
        if way := router.way_out([*self._trail, self.vehicle.position]):
            self.vehicle.assign(way)
            self._backing_out = self.vehicle.order

    def way_out(self) -> list[Point]:
        """Return what is left of that way."""
        vehicle = self.vehicle
        return vehicle.ahead() if vehicle.order is self._backing_out and not vehicle.is_idle else []

    def share_left(self) -> list[Point]:
        """Return the waypoints of the robot's share that it has yet to visit."""
        if not self.share:
            return self.shelved
        vehicle = self.vehicle
        return vehicle.course.between(max(vehicle.mark, vehicle.errand), math.inf)[1:]

    def stand_down(self) -> None:
        """Stop the robot, and take its share away."""
        self.share, self.shelved = None, []
        self.vehicle.stop()

    def has_run_out(self) -> bool:
        """Tell whether the robot's range ends here, short of where it is to go."""
        vehicle, left = self.vehicle, self.logbook.range_left
        if vehicle.is_idle or vehicle.course.length - vehicle.mark <= left + 1e-6:
            return False
        return left <= (_NEARLY_EMPTY if vehicle.activity is Activity.WAITING else _EMPTY)

    def will_run_out(self) -> bool:
        """Tell whether detours have left the robot too little range for its share."""
        vehicle, left = self.vehicle, self.logbook.range_left + _OVERRUN
        ahead = vehicle.course.length - vehicle.mark
        return self.share is not None and ahead + self.share.homeward > left

    def become(self, condition: Condition, now: float) -> None:
        """Change the robot's condition."""
        self._faults += condition is Condition.RECOVERING
        self.condition, self.since, self.in_step_at = condition, now, now
        self.vehicle.mobile = condition in (Condition.WORKING, Condition.RECOVERING)
        self.forget_pace()

    def has_recovered(self, now: float) -> bool:
        """Tell whether the robot has been back for long enough."""
        probation = min(_PROBATION * 4 ** min(self._faults - 1, 16), _LONGEST_PROBATION)
        return self.condition is Condition.RECOVERING and now - self.since >= probation

    def falls_behind(self) -> bool:
        """Bring the pace up to date, and tell whether it has just turned out far slower."""
        measured = min(self._driving / max(self._earned, 1e-9), _SLOWEST)
        late = self._driving - self.pace * self._earned > _LATE
        behind = late and measured > _SLOWER * self.pace
        if behind or self._driving > _WINDOW:
            self.pace = measured if behind else max(min(measured, self.pace), 1.0)
            self.forget_pace()
        return behind

    def forget_pace(self) -> None:
        """Begin a new measurement."""
        self._driving = self._earned = 0.0

    def _note_motion(self, taken: float, earned: float) -> None:
        """Count seconds taken against those that the motion should take, but leave out stalls."""
        taken, earned = self._spell[0] + taken, self._spell[1] + earned
        self._spell = (taken, earned) if earned < _SPELL else (0.0, 0.0)
        if earned >= _SPELL and taken <= _SLOWEST * earned:
            self._driving, self._earned = self._driving + taken, self._earned + earned
