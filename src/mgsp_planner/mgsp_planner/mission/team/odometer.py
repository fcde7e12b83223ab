"""How far a robot has really driven, and which of its checkpoints it has passed."""

import math
from itertools import pairwise

from mgsp_base.pose import Point
from mgsp_base.protocol import Activity, ProgressReport
from mgsp_planner.model.robot import Robot

# Metres. Just over an executor's usual arrival distance.
PASSED_WITHIN = 0.35
# Metres between two reports, up to which a robot that is not driving is taken to stand still.
_JITTER = 0.2


class Odometer:
    """The `robot` has `driven` so many metres, and has `passed` so many checkpoints."""

    def __init__(self, robot: Robot) -> None:
        self._robot = robot
        self.driven, self.passed = 0.0, 0

    @property
    def range_left(self) -> float:
        """The metres that the robot may still drive."""
        return max(self._robot.range_limit - self.driven, 0.0)

    @property
    def checkpoints_left(self) -> tuple[Point, ...]:
        """The checkpoints that it has yet to pass."""
        return self._robot.checkpoints[self.passed :]

    def add(self, before: ProgressReport, report: ProgressReport) -> None:
        """Add what the robot has done from one report to the next."""
        step, trail = (
            math.dist(before.position, report.position),
            [pose[:2] for pose in report.trail],
        )
        if step > _JITTER or Activity.DRIVING in (before.activity, report.activity):
            self.driven += step
        if trail:
            # The step across the silence has counted the straight way already.
            self.driven += sum(math.dist(*leg) for leg in pairwise(trail))
            self.driven -= math.dist(trail[0], trail[-1])
        for place in (*trail, report.position):
            while (left := self.checkpoints_left) and math.dist(place, left[0]) <= PASSED_WITHIN:
                self.passed += 1
