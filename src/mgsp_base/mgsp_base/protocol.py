"""What a mission and an executor tell each other, whether over ROS or within one process."""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from mgsp_base.pose import Point, Pose
from mgsp_base.scan import Scan

# Seconds for which one frame of a detector vouches for the poses after it.
_LONGEST_FRAME = 0.25


class Turn(NamedTuple):
    """At the waypoint of this number, the robot stops and turns to `yaw` by the shorter way.

    It then stands and looks for `wait` seconds.
    """

    waypoint: int
    yaw: float
    wait: float = 0.0


def require_turns(turns: Sequence[Turn], waypoints: int) -> None:
    """Raise a `ValueError` unless the `turns` can be made, in order, at so many `waypoints`."""
    earliest = 0
    for waypoint, yaw, wait in turns:
        if not 0 <= wait < math.inf:
            raise ValueError(f"a wait is {wait} s; give a finite time of 0 or more")
        if not (earliest <= waypoint < waypoints and math.isfinite(yaw)):
            raise ValueError(
                f"a turn to {yaw} is at waypoint {waypoint}; give a finite yaw, at one from "
                f"{earliest} to {waypoints - 1}"
            )
        earliest = waypoint


class RouteCommand(NamedTuple):
    """A line to drive, from where the robot is. One without `waypoints` stops it at once.

    It replaces any command of a lower `revision`. `bends` holds the numbers of the waypoints that
    only lead round a wall, as navigation would by itself. `speed` is the robot's nominal one.
    """

    revision: int
    waypoints: list[Point]
    turns: tuple[Turn, ...] = ()
    bends: tuple[int, ...] = ()
    speed: float = 0.0


class Reservation(NamedTuple):
    """Permission to drive the command `revision` as far as `mark`, which no other robot comes near.

    It repeats the `serial` of the last report that was heard. That tells the executor how old it
    is, even if the two clocks disagree.
    """

    revision: int
    mark: float
    serial: int


class Activity(IntEnum):
    """What an executor is doing about its command."""

    DONE = 0
    DRIVING = 1
    WAITING = 2  # For a reservation.
    BLOCKED = 3  # It gave up: the robot did not get to its goal.
    REFUSED = 4  # It gave up: navigation takes no goals.


class Sighting(NamedTuple):
    """A detector at `origin` has reported the object at a `place`, or only on a `bearing`.

    With neither, it could not be put on the map. With no `origin`, it may be any robot's. In a
    report it is `age` seconds old, and has a `number` that counts up. One that `is_raw` comes
    straight from a detector, and may be a false alarm. Any other is the user's word.
    """

    origin: Point | None = None
    place: Point | None = None
    bearing: float | None = None
    age: float = 0.0
    number: int = 0
    is_raw: bool = False


class ProgressReport(NamedTuple):
    """Where a robot is, and the `mark` that it has reached on the command `revision`.

    `goal` is where it was last sent. `trail` is where it has been while nobody was listening.
    `pose_error` is how many metres its localisation says that it may be off, if it says, and
    `heading_error` how many radians. `arrival_distance` is how near to a waypoint counts as being
    there.

    While the pose `is_in_doubt`, the robot stands, and reports the last one that was trusted. So
    many `jumps` of the pose have lasted, and the latest shifted it by `last_jump`.

    A robot `has_lidar` from its first scan on, and a report has the `scan` since the last, if any.
    It has the robot's `sightings` until the planner has heard them.

    The robot `has_detector` while one of its own is known to run, and `detector_fault` says why
    the one that it should have cannot find the object. If that reports on every frame, `frame_age`
    is the seconds since the last. `camera_view` is its camera's field of view, or 0 if unknown.
    """

    serial: int
    position: Point
    yaw: float
    revision: int
    activity: Activity
    mark: float
    goal: Point
    trail: tuple[Pose, ...] = ()
    pose_error: float = 0.0
    arrival_distance: float = 0.0
    is_in_doubt: bool = False
    jumps: int = 0
    last_jump: Pose = Pose(0.0, 0.0)
    has_lidar: bool = False
    scan: Scan | None = None
    sightings: tuple[Sighting, ...] = ()
    has_detector: bool = False
    detector_fault: str = ""
    frame_age: float = 0.0
    camera_view: float = 0.0
    heading_error: float = 0.0

    @property
    def pose(self) -> Pose:
        """The position and the yaw."""
        return Pose(*self.position, self.yaw)

    @property
    def is_looking(self) -> bool:
        """Whether the detector would have reported an object in view of this pose."""
        return not self.detector_fault and self.frame_age <= _LONGEST_FRAME
