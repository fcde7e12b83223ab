"""How a robot stands at the moment when a plan begins."""

from collections.abc import Sequence
from typing import NamedTuple

from mgsp_base.pose import Point
from mgsp_planner.model.robot import Robot


class RobotStart(NamedTuple):
    """A `robot` that may drive `range_left` metres, and still has these `checkpoints` to pass."""

    robot: Robot
    position: Point
    yaw: float
    range_left: float
    checkpoints: Sequence[Point]
    # It takes this many times as long as its speed promises.
    pace: float = 1.0
    # The waypoints that are left of its last route, which the new plan may keep.
    ahead: Sequence[Point] = ()
    # The roadmap's node near the position. It is negative until one has been chosen.
    node: int = -1

    @classmethod
    def fresh(cls, robot: Robot, node: int) -> "RobotStart":
        """Return a robot that has not moved yet, and stands at `node`."""
        x, y, yaw = robot.start
        return cls(robot, (x, y), yaw, robot.range_limit, robot.checkpoints, node=node)
