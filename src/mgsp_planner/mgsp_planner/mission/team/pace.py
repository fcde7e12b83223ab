"""Measures how much slower than planned a robot really drives."""

import math

from mgsp_base.protocol import Activity, ProgressReport
from mgsp_planner.model.robot import Robot

# A robot is far behind once it is this many seconds late, and takes this many times too long.
_LATE, _SLOWER = 15.0, 1.5
# Seconds of driving over which the pace is measured, and the slowest that is planned with.
_WINDOW, _SLOWEST = 45.0, 20.0
# Seconds of motion at full speed that are timed at once.
_STEP = 0.2
# So many of those make a measurement, however slow the robot is.
_LEAST_STEPS = 10


class Pace:
    """The `robot` takes `factor` times as long as its speed and turn rate promise."""

    def __init__(self, robot: Robot) -> None:
        self.factor = 1.0
        self._robot = robot
        # Seconds that were taken, and that should have been: in this step, and in this window.
        self._step = 0.0, 0.0
        self._taken = self._nominal = self._steps = 0.0

    def add(self, before: ProgressReport, report: ProgressReport, seconds: float) -> None:
        """Time the motion between two reports that came so many `seconds` apart, but no stall."""
        if before.activity is not Activity.DRIVING or before.revision != report.revision:
            return
        turn = abs(math.remainder(report.yaw - before.yaw, math.tau))
        metres = max(report.mark - before.mark, 0)
        taken = self._step[0] + seconds
        nominal = self._step[1] + (metres / self._robot.speed + turn / self._robot.turn_rate)
        self._step = (taken, nominal) if nominal < _STEP else (0.0, 0.0)
        if nominal >= _STEP and taken <= _SLOWEST * nominal:
            self._taken, self._nominal = self._taken + taken, self._nominal + nominal
            self._steps += 1

    def falls_behind(self) -> bool:
        """Bring the factor up to date, and tell whether it has just turned out far higher."""
        if self._steps < _LEAST_STEPS:
            return False
        measured = min(self._taken / max(self._nominal, 1e-9), _SLOWEST)
        late = self._taken - self.factor * self._nominal > _LATE
        behind = late and measured > _SLOWER * self.factor
        if behind or self._taken > _WINDOW:
            self.factor = max(measured, 1.0)
            self.restart()
        return behind

    def restart(self) -> None:
        """Begin a new measurement."""
        self._taken = self._nominal = self._steps = 0.0
