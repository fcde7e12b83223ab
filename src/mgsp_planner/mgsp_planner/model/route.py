"""One robot's part of a plan."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats
from mgsp_base.protocol import Turn
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.trajectory import (
    RoutePath,
    SensorTrajectory,
    drive,
    is_new_place,
    length_of,
)


class PathTurn(NamedTuple):
    """At the point of this number on a route's path, the robot turns to `yaw`."""

    waypoint: int
    yaw: float


@dataclass(frozen=True, eq=False)
class Route:
    """The `waypoints` to send a `robot`, and the whole `path` from its start.

    The path has rows of (x, y). Where the time that robots spend looking matters, it has rows of
    (x, y, time), and a point comes twice where the robot stands. After each of its `turns` to look,
    it stands for one of the `waits`, in seconds.
    """

    robot: Robot
    waypoints: Floats
    path: Floats
    turns: tuple[PathTurn, ...] = ()
    waits: tuple[float, ...] = ()

    @classmethod
    def along(cls, robot: Robot, waypoints: Floats, task: RoutePath, *, is_timed: bool) -> "Route":
        """Return the route on which a `robot` does a `task`."""
        path, numbers = task.path, np.arange(len(task.path))
        if is_timed:
            rows = drive(robot, task.path, task.turns)[:, [1, 2, 0]]
            arrivals = is_new_place(rows)
            stood = rows[:, 2] > rows[arrivals, 2][arrivals.cumsum() - 1]
            kept = arrivals | (np.r_[arrivals[1:], True] & stood)
            path = rows[kept]
            numbers = np.flatnonzero(arrivals[kept])[is_new_place(task.path).cumsum() - 1]
        turns = tuple(PathTurn(int(numbers[turn.waypoint]), turn.yaw) for turn in task.turns)
        return cls(robot, waypoints, path, turns, tuple(turn.wait for turn in task.turns))

    @cached_property
    def task(self) -> RoutePath:
        """The same as a mission takes it, with no times and each point once."""
        is_new = is_new_place(self.path)
        numbers = (is_new.cumsum() - 1).tolist()
        turns = zip(self.turns, self.waits, strict=True)
        return RoutePath(
            self.path[is_new, :2], tuple(Turn(numbers[at], yaw, wait) for (at, yaw), wait in turns)
        )

    @property
    def length(self) -> float:
        """The length of the path in metres."""
        return length_of(self.path)

    @property
    def trajectory(self) -> Floats:
        """The path with its timing, turns included, as rows of (time, x, y, yaw)."""
        return drive(self.robot, self.task.path, self.task.turns)

    @property
    def sensor_trajectory(self) -> SensorTrajectory:
        """What the robot looks at on the way."""
        return SensorTrajectory(self.robot.sensor, self.trajectory)

    @property
    def duration(self) -> float:
        """The seconds until the robot stops."""
        return float(self.trajectory[-1, 0])
