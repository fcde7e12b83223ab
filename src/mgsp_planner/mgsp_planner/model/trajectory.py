"""Paths, and trajectories: rows of (time, x, y, yaw), between which all change evenly.

So the yaw is not wrapped: it shows which way round the robot turned.
"""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.geometry.sensors import Sensor
from graph_builder.kernels import Flags, Floats
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Turn, require_turns
from mgsp_planner.model.detection_table import weakest
from mgsp_planner.model.robot import Robot

# A moving robot looks round after this many metres, or a tenth of its range if that is less.
_LOOK_EVERY = 0.1
# A turning one looks this many times while its field of view passes by.
_LOOKS_A_VIEW = 8
# A look of one that may miss lasts at most so many seconds, unless it would take too many.
_LONGEST_LOOK, _MOST_LOOKS_STANDING = 0.25, 1000
_LARGEST, _LONGEST = 1e12, 1e6


class RoutePath(NamedTuple):
    """What a route has a robot do: drive a `path` of rows of (x, y), with `turns` at its points.

    If the robot is to return to its start, `homeward` is how many metres that takes afterwards.
    """

    path: Floats
    turns: tuple[Turn, ...] = ()
    homeward: float = 0.0

    @property
    def points(self) -> list[Point]:
        """The path as plain pairs."""
        return [(x, y) for x, y in self.path.tolist()]


# Each robot's route by its name.
Routes = dict[str, RoutePath]


class SensorTrajectory(NamedTuple):
    """A `sensor` that is carried along a `trajectory`."""

    sensor: Sensor
    trajectory: Floats


def as_path(points: ArrayLike) -> Floats:
    """Return `points` as checked rows of (x, y), (x, y, time) or (x, y, time, yaw)."""
    try:
        path = np.array(points, dtype=float)
    except (OverflowError, TypeError, ValueError):
        path = np.empty(0)
    if path.ndim != 2 or not len(path) or path.shape[1] not in (2, 3, 4):
        raise InputError(f"{points!s:.60} is not a path; give points as x, y or as x, y, time")
    if not (sane := np.abs(path) < _LARGEST).all():
        raise InputError(f"a path holds the number {path[~sane][0]}; give metres and seconds")
    if length_of(path) > _LONGEST:
        raise InputError(f"a path is over {_LONGEST / 1000:g} km long; give it in metres")
    if path.shape[1] > 2 and (path[0, 2] < 0 or (np.diff(path[:, 2]) < 0).any()):
        raise InputError("a path's times are negative or run backwards; give them in order")
    return path


def as_turns(turns: Sequence[Sequence[float]], points: int) -> tuple[Turn, ...]:
    """Return rows of a point's number, a yaw and any wait as checked turns on so many `points`."""
    try:
        checked = tuple(Turn(operator.index(at), *map(float, rest)) for at, *rest in turns)  # type: ignore[arg-type]
        require_turns(checked, points)
    except (TypeError, ValueError) as error:
        raise InputError(f"{turns!s:.60} are not turns on its path ({error})") from None
    return checked


def length_of(path: Floats) -> float:
    """Return the length of a path in metres."""
    return float(np.hypot(*np.diff(path[:, :2], axis=0).T).sum())


def is_new_place(path: Floats) -> Flags:
    """Tell for each point of a path whether it lies elsewhere than the one before."""
    return np.r_[True, np.diff(path[:, :2], axis=0).any(axis=1)]


def trajectory_of(robot: Robot, points: ArrayLike, turns: Sequence[Turn] = ()) -> Floats:
    """Return the trajectory of a path: by its own times, or else as `robot` drives it."""
    path = as_path(points)
    if path.shape[1] == 2:
        return drive(robot, path, turns)
    if path.shape[1] == 3:
        return facing_along(path, robot.start.yaw)
    return np.column_stack([path[:, [2, 0, 1]], np.unwrap(path[:, 3])])


def facing_along(timed: Floats, yaw: float) -> Floats:
    """Return the trajectory of rows of (x, y, time), for a robot that faces the way it moves."""
    legs = np.diff(timed[:, :2], axis=0)
    yaws = np.r_[yaw, np.arctan2(legs[:, 1], legs[:, 0])]
    last_moved = np.maximum.accumulate(np.r_[True, legs.any(axis=1)] * np.arange(len(yaws)))
    rows, yaws = np.repeat(timed[:, [2, 0, 1]], 2, axis=0), np.unwrap(yaws[last_moved])
    return np.column_stack([rows[:-1], np.repeat(yaws, 2)[1:]])


def drive(robot: Robot, path: Floats, turns: Sequence[Turn] = ()) -> Floats:
    """Return the trajectory of `robot` on `path`: it turns on the spot, then drives each leg."""
    legs = np.diff(path, axis=0)
    seconds = np.hypot(*legs.T) / robot.speed
    steps = np.column_stack([path[1:], np.arctan2(legs[:, 1], legs[:, 0]), seconds])
    made = steps[:, 3] > 0
    if turns:
        # A turn to look is a leg of no length, which lasts as long as the wait.
        before = [turn.waypoint for turn in turns]
        steps = np.insert(
            steps, before, [(*path[at], yaw, wait) for at, yaw, wait in turns], axis=0
        )
        made = np.insert(made, before, True)
    steps = steps[made]
    yaws = np.unwrap(np.r_[robot.start.yaw, steps[:, 2]])
    times = np.column_stack([np.abs(np.diff(yaws)) / robot.turn_rate, steps[:, 3]])
    places = np.repeat(np.vstack([path[:1], steps[:, :2]]), 2, axis=0)[:-1]
    return np.column_stack([np.r_[0.0, times.cumsum()], places, np.repeat(yaws, 2)[1:]])


def stretch_of(trajectory: Floats, start: float, end: float) -> Floats:
    """Return the part of a `trajectory` from one distance along it to another, in metres."""
    marks = np.r_[0, np.hypot(*np.diff(trajectory[:, 1:3], axis=0).T).cumsum()]
    first, last = np.transpose([np.interp([start, end], marks, column) for column in trajectory.T])
    return np.vstack([first, trajectory[(start < marks) & (marks < end)], last])


def until(trajectory: Floats, time: float) -> Floats:
    """Return the part of a `trajectory` up to a `time`."""
    times = trajectory[:, 0]
    if time >= times[-1]:
        return trajectory
    last = [np.interp(time, times, column) for column in trajectory.T]
    return np.vstack([trajectory[times < time], last])


def looks_along(sensor_trajectory: SensorTrajectory) -> Floats:
    """Return the rows of a trajectory at which the sensor looks, each with the seconds it lasts.

    A sure one looks for an instant, at corners and in between. The looks of one that may miss fill
    the whole time, and each is taken from the middle of its stretch.
    """
    sensor, trajectory = sensor_trajectory
    changes = np.diff(trajectory, axis=0)
    steps = np.hypot(*changes[:, 1:3].T) / min(_LOOK_EVERY, sensor.range / 10)
    if not sensor.is_all_round or sensor.model is not None:
        turned = np.abs(changes[:, 3])
        steps = np.maximum(steps, turned * _LOOKS_A_VIEW / min(sensor.field_of_view, 1.0))
    if sensor.may_miss:
        steps = np.maximum(steps, np.minimum(changes[:, 0] / _LONGEST_LOOK, _MOST_LOOKS_STANDING))
    counts = np.ceil(steps).astype(int)
    leg = np.repeat(np.arange(len(counts)), counts)
    done = np.arange(len(leg)) - (counts.cumsum() - counts)[leg] + (0.5 if sensor.may_miss else 1)
    rows = np.vstack(
        [trajectory[:1], trajectory[leg] + (done / counts[leg])[:, None] * changes[leg]]
    )
    return np.column_stack([rows, np.r_[0, changes[leg, 0] / counts[leg]] * sensor.may_miss])


def ending_at_zero(stretches: Sequence[SensorTrajectory]) -> list[SensorTrajectory]:
    """Return the `stretches` of an earlier search, each timed to end as the next search begins."""
    return [SensorTrajectory(sensor, rows - (rows[-1, 0], 0, 0, 0)) for sensor, rows in stretches]


def with_weakest_sensor(robots: Sequence[Robot], paths: Sequence[Floats]) -> list[SensorTrajectory]:
    """Return the least that a team of `robots` has seen, whoever of them drove the `paths`."""
    sensor = weakest([robot.sensor for robot in robots])
    speed, stretches = max(robot.speed for robot in robots), []
    for path in paths:
        times = np.r_[0, np.hypot(*np.diff(path[:, :2], axis=0).T).cumsum()] / speed
        timed = np.column_stack([path[:, :2], times])
        stretches.append(SensorTrajectory(sensor, facing_along(timed, start_of(path).yaw)))
    return stretches


def start_of(path: Floats) -> Pose:
    """Return the pose of a robot that sets off facing along `path`."""
    legs = np.diff(path[:, :2], axis=0)
    across, up = np.vstack([legs[legs.any(axis=1)], (1, 0)])[0]
    return Pose(path[0, 0], path[0, 1], math.atan2(up, across))
