"""A simulated robot, together with the navigation that Nav2 would give it."""

import math
from collections import deque

import numpy as np

from graph_builder.kernels import Floats
from graph_builder.space import Space
from mgsp_planner.team import Robot
from robot_executor.navigator import GoalState

# Metres. As with Nav2's planner, the nearest free place will do for a goal this close to it.
GOAL_TOLERANCE = 0.5


class Disc:
    """A `Navigator` that drives the shortest path to its goal, turning on the spot at corners."""

    def __init__(self, robot: Robot, space: Space) -> None:
        self.robot = robot
        self.position = robot.start.x, robot.start.y
        self.yaw = robot.start.yaw
        self._space = space
        self._time = 0.0
        self._corners: deque[tuple[float, float]] = deque()
        self._track = [(self._time, *self.position)]

    @property
    def state(self) -> GoalState:
        """What became of the latest goal."""
        return GoalState.RUNNING if self._corners else GoalState.ENDED

    @property
    def track(self) -> Floats:
        """Where the robot has been, as rows of (time, x, y) joined by straight lines."""
        return np.array(list(dict.fromkeys([*self._track, (self._time, *self.position)])))

    def go_to(self, x: float, y: float, yaw: float) -> None:
        """Head for a new goal, or stop if no path leads there. An all-round sensor needs no yaw."""
        self.stop()
        goal = self._space.nearest_drivable((x, y))
        if math.dist(goal, (x, y)) <= GOAL_TOLERANCE:
            path = self._space.shortest_path(self.position, goal)
            if path is not None:
                self._corners.extend(map(tuple, path[1:].tolist()))

    def stop(self) -> None:
        """Stand still."""
        self._corners.clear()
        self._mark_track()

    def drive_until(self, time: float) -> None:
        """Move as far as the robot gets by `time`."""
        while self._corners and self._turn(time) and self._advance(time):
            self._corners.popleft()
            self._mark_track()
        self._time = time

    def _turn(self, until: float) -> bool:
        """Turn toward the next corner, and tell whether the robot faces it."""
        (x, y), (corner_x, corner_y) = self.position, self._corners[0]
        angle = math.remainder(math.atan2(corner_y - y, corner_x - x) - self.yaw, math.tau)
        if abs(angle) < 1e-6:
            return True
        share = self._spend(abs(angle) / self.robot.turn_rate, until)
        self.yaw = math.remainder(self.yaw + share * angle, math.tau)
        if share == 1:
            self._mark_track()
        return share == 1

    def _advance(self, until: float) -> bool:
        """Drive toward the next corner, and tell whether the robot is there."""
        (x, y), (corner_x, corner_y) = self.position, self._corners[0]
        share = self._spend(math.hypot(corner_x - x, corner_y - y) / self.robot.speed, until)
        self.position = x + share * (corner_x - x), y + share * (corner_y - y)
        return share == 1

    def _spend(self, duration: float, until: float) -> float:
        """Let up to `duration` pass, and return the share of it that did."""
        available = max(until - self._time, 0.0)
        if duration > available:
            return available / duration
        self._time += duration
        return 1.0

    def _mark_track(self) -> None:
        self._track.append((self._time, *self.position))
