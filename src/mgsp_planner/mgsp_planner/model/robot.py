"""The robots that search."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

from graph_builder.geometry.sensors import DetectionTable, Sensor, SensorModel
from graph_builder.graphs.team_space import RobotGeometry
from mgsp_base.errors import InputError, require_count, require_not_negative, require_positive
from mgsp_base.limits import MOST_COORDINATE, MOST_ROBOTS, MOST_SPAN, require_at_most
from mgsp_base.pose import Point, Pose
from mgsp_planner.model.detection_table import parse_detection
from mgsp_planner.model.plugins import SENSOR_MODELS, name_of, plugin

# Radians. Narrower sectors could not be swept.
_NARROWEST_VIEW = 0.1
# A field of view this near to a full turn, such as 6.28, is one.
_ROUNDING = 0.02
# Of a speed, a turn rate and a sensor range. Beyond these, times and areas lose their precision.
_LEAST, _MOST = 1e-3, 1e5
# Metres: the error of a well-localised robot, and the room that Nav2 then needs to each side in a
# gap, with costmap cells of 5 cm. docs/benchmarks.md has the measurement.
USUAL_POSE_ERROR, _ROOM_IN_A_GAP = 0.05, 0.1
# What JSON has as null when it is infinite.
_UNBOUNDED = ("turn_rate", "range_limit")


@dataclass(frozen=True, kw_only=True)
class Robot:
    """A disc that drives straight and turns on the spot.

    Its sensor looks ahead, over a `field_of_view` in radians. It drives at most `range_limit`
    metres, which with `return_to_start` includes the way back, and passes its `checkpoints` in
    order. It is sent through no gap narrower than `min_passage`, which by default is what Nav2
    needs for its radius.

    A detector that may miss has a table of `detection`, with rows of a distance and the chance of
    detecting the object within a second there. The last distance is then the `sensor_range`. A
    `sensor_model`, or the name of its entry point, takes the place of the table, the range and the
    field of view.
    """

    name: str
    start: Pose
    radius: float = 0.22
    speed: float = 0.5
    turn_rate: float = 1.0
    sensor_range: float = 3.0
    field_of_view: float = math.tau
    range_limit: float = math.inf
    return_to_start: bool = False
    checkpoints: tuple[Point, ...] = ()
    min_passage: float | None = None
    detection: DetectionTable = ()
    sensor_model: SensorModel | str | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name):
            raise InputError(f"a robot's name is {self.name!r}; give it some text")
        object.__setattr__(self, "start", as_pose(self.start))
        object.__setattr__(self, "detection", parse_detection(self.detection))
        if self.detection:
            object.__setattr__(self, "sensor_range", self.detection[-1][0])
        if self.sensor_model is not None:
            self._take_the_models_view()
        require_not_negative("the radius", self.radius)
        require_positive("the speed", self.speed)
        require_positive("the turn rate", self.turn_rate, infinite=True)
        require_positive("the sensor range", self.sensor_range)
        for name in ("speed", "turn_rate", "sensor_range"):
            if _MOST < (value := getattr(self, name)) < math.inf or value < _LEAST:
                raise InputError(
                    f"the {name.replace('_', ' ')} is {value:g}; give {_LEAST:g} to {_MOST:g}"
                )
        require_at_most("metres of radius", self.radius, MOST_SPAN, "give a robot that fits")
        object.__setattr__(self, "field_of_view", _as_view(self.field_of_view))
        if math.isinf(self.turn_rate) and not self.sensor.is_all_round:
            raise InputError(
                "a robot that turns in no time sees all round; give a finite turn rate with a "
                "field of view"
            )
        require_positive("the range limit", self.range_limit, infinite=True)
        if not isinstance(self.return_to_start, bool):
            raise InputError(f"return_to_start is {self.return_to_start!r}; give true or false")
        object.__setattr__(self, "checkpoints", _as_checkpoints(self.checkpoints))
        if self.min_passage is not None:
            require_not_negative("min_passage", self.min_passage)
            require_at_most("metres of min_passage", self.min_passage, MOST_SPAN, "give metres")

    @cached_property
    def sensor(self) -> Sensor:
        """What it sees."""
        given = self.sensor_model
        model = None if given is None else plugin(SENSOR_MODELS, given, SensorModel)
        return Sensor(self.sensor_range, self.field_of_view, self.detection, model)

    def geometry(self, margin: float = 0.0, pose_error: float = USUAL_POSE_ERROR) -> RobotGeometry:
        """Return what the graph builder needs to know of it, for a plan with this `margin`.

        Unless `min_passage` says otherwise, a gap need not leave more room than the margin.
        """
        passage = self.min_passage
        if passage is None:
            room = min(margin, _ROOM_IN_A_GAP) + max(pose_error - USUAL_POSE_ERROR, 0)
            passage = 2 * (self.radius + room) if margin > 0 else 0.0
        return RobotGeometry(self.start[:2], self.radius, self.sensor_range, passage)

    def geometry_under_error(self, margin: float, pose_error: float) -> RobotGeometry:
        """Return the same, with only the sensor range that is sure from a pose this far off."""
        geometry = self.geometry(margin, pose_error)
        return geometry._replace(sensor_range=self.sensor_range - pose_error)

    def _take_the_models_view(self) -> None:
        if self.detection:
            raise InputError("it has both a sensor_model and a table of detection; give one")
        model = plugin(SENSOR_MODELS, self.sensor_model, SensorModel)
        require_positive("the sensor model's view_time", model.view_time, infinite=True)
        object.__setattr__(self, "sensor_range", model.range)
        object.__setattr__(self, "field_of_view", model.field_of_view)


def _as_view(radians: float) -> float:
    require_positive("the field of view", radians)
    if radians > math.tau + _ROUNDING:
        raise InputError(
            f"the field of view is {radians:g}, which looks like degrees; give radians, such as "
            f"{math.radians(radians):.2f}"
        )
    if radians < _NARROWEST_VIEW:
        raise InputError(f"the field of view is {radians:g}; give {_NARROWEST_VIEW} rad or more")
    return math.tau if radians > math.tau - _ROUNDING else float(radians)


def _as_checkpoints(points: Sequence[Sequence[float]]) -> tuple[Point, ...]:
    try:
        checked = tuple((float(x), float(y)) for x, y in points)
    except (TypeError, ValueError):
        checked = ((math.nan, math.nan),)
    if not all(abs(x) + abs(y) < 2 * MOST_COORDINATE for x, y in checked):
        raise InputError(f"the checkpoints are {points!r:.60}; give a list of points, each x, y")
    return checked


def store_robot(robot: Robot) -> dict[str, Any]:
    """Return `robot` as plain data for JSON, which has no infinity."""
    stored = {key.name: getattr(robot, key.name) for key in fields(robot)}
    stored |= {name: None for name in _UNBOUNDED if math.isinf(stored[name])}
    del stored["sensor_model"]
    return stored | store_sensor_model(robot.sensor)


def store_sensor_model(sensor: Sensor) -> dict[str, str]:
    """Return the key that names a sensor's model in a file, if it has one."""
    return {} if sensor.model is None else {"sensor_model": name_of(SENSOR_MODELS, sensor.model)}


def as_pose(numbers: Sequence[float]) -> Pose:
    """Return `(x, y)` or `(x, y, yaw)` as a checked pose."""
    try:
        pose = Pose(*map(float, numbers))
    except (TypeError, ValueError):
        raise InputError(f"the start {numbers!r} is not a pose; give x, y or x, y, yaw") from None
    if not all(abs(number) < MOST_COORDINATE for number in pose):
        raise InputError(f"the start {tuple(pose)} is not a pose; give finite metres and radians")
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
    require_at_most("robots", len(robots), MOST_ROBOTS, "give fewer")
    names = [robot.name for robot in robots]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise InputError(f"several robots are named {min(repeated)!r}; give each its own name")
