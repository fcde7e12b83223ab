"""Tracks: where a robot is when, as rows of (time, x, y) joined by straight lines."""

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.errors import InputError
from graph_builder.kernels import Floats
from mgsp_planner.team import Robot

# A moving robot looks round after this many metres, or a tenth of its range if that is less.
_LOOK_EVERY = 0.1
_LARGEST, _LONGEST = 1e12, 1e6


def as_path(points: ArrayLike) -> Floats:
    """Return `points` as checked rows of (x, y), or of (x, y, time)."""
    try:
        path = np.array(points, dtype=float)
    except (TypeError, ValueError):
        path = np.empty(0)
    if path.ndim != 2 or not len(path) or path.shape[1] not in (2, 3):
        raise InputError(f"{points!s:.60} is not a path; give points as x, y or as x, y, time")
    if not (sane := np.abs(path) < _LARGEST).all():
        raise InputError(f"a path holds the number {path[~sane][0]}; give metres and seconds")
    if np.hypot(*np.diff(path[:, :2], axis=0).T).sum() > _LONGEST:
        raise InputError(f"a path is over {_LONGEST / 1000:g} km long; give it in metres")
    if path.shape[1] == 3 and (path[0, 2] < 0 or (np.diff(path[:, 2]) < 0).any()):
        raise InputError("a path's times are negative or run backwards; give them in order")
    return path


def track_of(robot: Robot, points: ArrayLike) -> Floats:
    """Return the track of a path: by its own times if it has any, else as `robot` drives it."""
    path = as_path(points)
    return path[:, [2, 0, 1]] if path.shape[1] == 3 else drive(robot, path)


def drive(robot: Robot, path: Floats) -> Floats:
    """Return the track of `robot` on `path`: it turns on the spot, then drives each leg."""
    legs = np.diff(path, axis=0)
    moving = np.hypot(*legs.T) > 0
    legs, ends = legs[moving], path[1:][moving]
    headings = np.r_[robot.start.yaw, np.arctan2(legs[:, 1], legs[:, 0])]
    turns = np.abs((np.diff(headings) + np.pi) % (2 * np.pi) - np.pi)
    durations = np.column_stack([turns / robot.turn_rate, np.hypot(*legs.T) / robot.speed])
    places = np.repeat(np.vstack([path[:1], ends]), 2, axis=0)[:-1]
    return np.column_stack([np.r_[0.0, durations.cumsum()], places])


def looks_along(track: Floats, sensor_range: float) -> Floats:
    """Return the rows of `track` at which the robot looks round: its corners and points between."""
    step = min(_LOOK_EVERY, sensor_range / 10)
    counts = np.ceil(np.hypot(*np.diff(track[:, 1:], axis=0).T) / step).astype(int)
    leg = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(leg)) - (counts.cumsum() - counts)[leg] + 1) / counts[leg]
    return np.vstack([track[:1], track[leg] + share[:, None] * (track[leg + 1] - track[leg])])
