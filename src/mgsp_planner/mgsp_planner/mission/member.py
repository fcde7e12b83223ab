"""One robot of a mission, and whether it is fit for work."""

import math
from enum import Enum

from graph_builder.walls import Point
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import Zone
from mgsp_planner.team import Robot
from robot_executor.protocol import Activity, Report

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


class Condition(str, Enum):
    """Whether a robot can be given work."""

    WORKING = "working"
    SILENT = "silent"
    STUCK = "stuck"
    RECOVERING = "recovering"


class Member:
    """The robot takes `pace` times as long as it should."""

    def __init__(self, robot: Robot, report: Report, gap: float, revision: int, now: float) -> None:
        self.robot = robot
        self.vehicle = Vehicle(robot, report, robot.radius + gap / 2, revision)
        self.condition = Condition.WORKING
        self.heard_at = self.since = self.in_step_at = now
        self.pace = 1.0
        # The path of its share of the search as it was planned, if it has one.
        self.share: list[Point] = []
        # What was left of its share when the search was last interrupted.
        self.shelved: list[Point] = []
        # Where it last gave up a route, and what was shut for that, until it moves again.
        self.failed_at: Point | None = None
        self.blamed: list[Zone] = []
        self.trials: list[Point] = []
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
        if self.failed_at and math.dist(report.position, self.failed_at) > PROOF_OF_MOTION:
            self.failed_at, self.blamed, self.trials = None, [], []
        return self.vehicle.hear(report)

    def share_left(self) -> list[Point]:
        """Return the waypoints of the robot's share that it has yet to visit."""
        if not self.share:
            return self.shelved
        vehicle = self.vehicle
        return vehicle.course.between(max(vehicle.mark, vehicle.errand), math.inf)[1:]

    def stand_down(self) -> None:
        """Stop the robot, and take its share away."""
        self.share, self.shelved = [], []
        self.vehicle.stop()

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
