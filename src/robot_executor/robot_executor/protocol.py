"""What a mission and an executor tell each other, whether over ROS or within one process."""

from enum import IntEnum
from typing import NamedTuple

from robot_executor.course import Point


class Order(NamedTuple):
    """A line to drive, from where the robot is. One without `waypoints` stops it at once.

    It replaces any order of a lower `revision`.
    """

    revision: int
    waypoints: list[Point]


class Clearance(NamedTuple):
    """Leave to drive the order `revision` as far as `mark`, which no other robot comes near.

    It repeats the `serial` of the last report that was heard. That tells the executor how old it
    is, even if the two clocks disagree.
    """

    revision: int
    mark: float
    serial: int


class Activity(IntEnum):
    """What an executor is doing about its order."""

    DONE = 0
    DRIVING = 1
    WAITING = 2  # For a clearance.
    BLOCKED = 3  # It gave up: the robot did not get to its goal.
    REFUSED = 4  # It gave up: navigation takes no goals.


class Report(NamedTuple):
    """Where a robot is, and the `mark` that it has reached on the order `revision`.

    `goal` is where it was last sent. `trail` is where it has been while nobody was listening.
    """

    serial: int
    position: Point
    yaw: float
    revision: int
    activity: Activity
    mark: float
    goal: Point
    trail: tuple[Point, ...] = ()
