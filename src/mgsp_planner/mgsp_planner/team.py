"""The robots that search."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

from graph_builder.errors import InputError, require_count, require_not_negative, require_positive


class Pose(NamedTuple):
    """A place and heading in the map's frame, in metres and radians."""

    x: float
    y: float
    yaw: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Robot:
    """A disc that drives straight, turns on the spot and sees all round."""

    name: str
    start: Pose
    radius: float = 0.22
    speed: float = 0.5
    turn_rate: float = 1.0
    sensor_range: float = 3.0

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name):
            raise InputError(f"a robot's name is {self.name!r}; give it some text")
        object.__setattr__(self, "start", as_pose(self.start))
        require_not_negative("the radius", self.radius)
        require_positive("the speed", self.speed)
        require_positive("the turn rate", self.turn_rate, infinite=True)
        require_positive("the sensor range", self.sensor_range)


def store_robot(robot: Robot) -> dict[str, Any]:
    """Return `robot` as plain data for JSON, which has no infinity."""
    return asdict(robot) | {"turn_rate": None if math.isinf(robot.turn_rate) else robot.turn_rate}


def restore_robot(stored: dict[str, Any]) -> Robot:
    """Return the robot that `store_robot` was given."""
    traits = {field.name: stored[field.name] for field in fields(Robot)}
    if traits["turn_rate"] is None:
        traits["turn_rate"] = math.inf
    return Robot(**traits)


def as_pose(numbers: Sequence[float]) -> Pose:
    """Return `(x, y)` or `(x, y, yaw)` as a checked pose."""
    try:
        pose = Pose(*map(float, numbers))
    except (TypeError, ValueError):
        raise InputError(f"the start {numbers!r} is not a pose; give x, y or x, y, yaw") from None
    if not all(map(math.isfinite, pose)):
        raise InputError(f"the start {tuple(pose)} is not a pose; give finite numbers")
    return pose


def parse_numbers(name: str, text: str, *, yaw: bool) -> list[float]:
    """Return the numbers of the text `X,Y`, or with `yaw` also of `X,Y,YAW`."""
    try:
        numbers = [float(word) for word in text.split(",")]
    except ValueError:
        numbers = []
    if not 2 <= len(numbers) <= 2 + yaw:
        raise InputError(f"{name} is {text!r}; give X,Y{' or X,Y,YAW' * yaw}, such as 1.5,-2")
    return numbers


def require_team(robots: Sequence[Robot]) -> None:
    """Refuse a team that cannot be planned for."""
    require_count("the number of robots", len(robots))
    names = [robot.name for robot in robots]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise InputError(f"several robots are named {min(repeated)!r}; give each its own name")
    if (
        len({(robot.radius, robot.speed, robot.turn_rate, robot.sensor_range) for robot in robots})
        > 1
    ):
        raise InputError("the robots differ in radius, speed, turn rate or range; make them alike")
