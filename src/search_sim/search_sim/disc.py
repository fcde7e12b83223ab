"""A simulated robot's body: it turns on the spot, drives straight, and leaves a track."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from graph_builder.kernels import Floats
from graph_builder.walls import Point
from mgsp_planner.team import Robot


class Disc:
    """Drives through its `corners` at a share, `throttle`, of the robot's speed and turn rate.

    At the last one it turns to `facing`, if that is set. Its track has at most `longest_track`
    rows, the latest ones.
    """

    def __init__(self, robot: Robot, longest_track: int | None = None) -> None:
        self.robot = robot
        self.position = robot.start.x, robot.start.y
        self.yaw = robot.start.yaw
        self.time = 0.0
        self.corners: deque[Point] = deque()
        self.facing: float | None = None
        self._throttle = 1.0
        self._track = deque([self._row()], longest_track)

    @property
    def track(self) -> Floats:
        """Where the robot has been, as rows of (time, x, y, yaw)."""
        track = np.array(list(dict.fromkeys([*self._track, self._row()])))
        track[:, 3] = np.unwrap(track[:, 3])
        return track

    @property
    def is_busy(self) -> bool:
        """Whether it has still to drive or to turn."""
        return bool(self.corners) or self.facing is not None

    def follow(self, corners: Sequence[Point], facing: float | None = None) -> None:
        """Replace the corners to drive through, and the heading to end on."""
        self.corners, self.facing = deque(corners), facing
        self._mark_track()

    def drive_until(self, time: float, throttle: float = 1.0) -> None:
        """Move as far as the robot gets by `time`."""
        if throttle != self._throttle:
            self._throttle = throttle
            self._mark_track()
        while throttle and self.corners and self._aim(time) and self._advance(time):
            self.corners.popleft()
            self._mark_track()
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
        share = self._spend(abs(angle) / self.robot.turn_rate, until)
        self.yaw = math.remainder(self.yaw + share * angle, math.tau)
        if share == 1:
            self._mark_track()
        return share == 1

    def _advance(self, until: float) -> bool:
        """Drive toward the next corner, and tell whether the robot is there."""
        (x, y), (corner_x, corner_y) = self.position, self.corners[0]
        share = self._spend(math.hypot(corner_x - x, corner_y - y) / self.robot.speed, until)
        self.position = x + share * (corner_x - x), y + share * (corner_y - y)
        return share == 1

    def _spend(self, duration: float, until: float) -> float:
        """Let up to `duration` pass, and return the share of it that did."""
        duration /= self._throttle
        available = max(until - self.time, 0.0)
        if duration > available:
            return available / duration
        self.time += duration
        return 1.0

    def _mark_track(self) -> None:
        self._track.append(self._row())

    def _row(self) -> tuple[float, ...]:
        return self.time, *self.position, self.yaw
