"""A simulated robot's body: it turns on the spot, drives straight, and leaves a trajectory."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from graph_builder.kernels import Floats
from mgsp_base.pose import Point
from mgsp_planner.model.robot import Robot


class SimulatedRobot:
    """Drives through its `corners` at a fraction, `throttle`, of the robot's speed and turn rate.

    At the last one it turns to `facing`, if that is set. Its trajectory has at most
    `longest_trajectory` rows, the latest ones.
    """

    def __init__(self, robot: Robot, longest_trajectory: int | None = None) -> None:
        self.robot = robot
        self.position = robot.start.x, robot.start.y
        self.yaw = robot.start.yaw
        self.time = 0.0
        self.corners: deque[Point] = deque()
        self.facing: float | None = None
        self._throttle = 1.0
        self._trajectory = deque([self._row()], longest_trajectory)

    @property
    def trajectory(self) -> Floats:
        """Where the robot has been, as rows of (time, x, y, yaw)."""
        trajectory = np.array(list(dict.fromkeys([*self._trajectory, self._row()])))
        trajectory[:, 3] = np.unwrap(trajectory[:, 3])
        return trajectory

    @property
    def is_busy(self) -> bool:
        """Whether it has still to drive or to turn."""
        return bool(self.corners) or self.facing is not None

    def follow(self, corners: Sequence[Point], facing: float | None = None) -> None:
        """Replace the corners to drive through, and the heading to end on."""
        self.corners, self.facing = deque(corners), facing
        self._note_pose()

    def drive_until(self, time: float, throttle: float = 1.0) -> None:
        """Move as far as the robot gets by `time`."""
        if throttle != self._throttle:
            self._throttle = throttle
            self._note_pose()
        while throttle and self.corners and self._aim(time) and self._advance(time):
            self.corners.popleft()
            self._note_pose()
        if throttle and not self.corners and self.facing is not None:
            self.facing = None if self._turn(self.facing, time) else self.facing
        self.time = time

    def _aim(self, until: float) -> bool:
        """Turn toward the next corner, and tell whether the robot faces it."""
        (x, y), (corner_x, corner_y) = self.position, self.corners[0]
        is_there = math.hypot(corner_x - x, corner_y - y) < 1e-9
        return is_there or self._turn(math.atan2(corner_y - y, corner_x - x), until)

    def _turn(self, heading: float, until: float) -> bool:
        """Turn toward `heading` by the shorter way, and tell whether the robot has it."""
        angle = math.remainder(heading - self.yaw, math.tau)
        if abs(angle) < 1e-6:
            return True
        fraction = self._spend(abs(angle) / self.robot.turn_rate, until)
        self.yaw = math.remainder(self.yaw + fraction * angle, math.tau)
        if fraction == 1:
            self._note_pose()
        return fraction == 1

    def _advance(self, until: float) -> bool:
        """Drive toward the next corner, and tell whether the robot is there."""
        (x, y), (corner_x, corner_y) = self.position, self.corners[0]
        fraction = self._spend(math.hypot(corner_x - x, corner_y - y) / self.robot.speed, until)
        self.position = x + fraction * (corner_x - x), y + fraction * (corner_y - y)
        return fraction == 1

    def _spend(self, duration: float, until: float) -> float:
        """Let up to `duration` pass, and return the fraction of it that did."""
        duration /= self._throttle
        available = max(until - self.time, 0.0)
        if duration > available:
            return available / duration
        self.time += duration
        return 1.0

    def _note_pose(self) -> None:
        self._trajectory.append(self._row())

    def _row(self) -> tuple[float, ...]:
        return self.time, *self.position, self.yaw
