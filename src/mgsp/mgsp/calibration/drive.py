"""A drive past an object, cut into the seconds for which the object was in view."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.visibility import Sensor, sees
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.map import Map
from mgsp_base.pose import Point

# Seconds. Nobody knows where the robot was during a longer gap between two poses.
_LONGEST_GAP = 2.5
# Whether the object is in view is tested so often in each second.
_LOOKS = 5


class Drive(NamedTuple):
    """A robot drove a `track` of rows of (time, x, y, yaw).

    Its detector reported something at the `times`. Those that are `elsewhere` were not the object.
    """

    track: Floats
    times: Floats
    elsewhere: Flags


class Trials(NamedTuple):
    """The `distances` in whole seconds with the object in view, and which were `hits`.

    In so many `minutes` of driving, so many seconds had `false_alarms`.
    """

    distances: Floats
    hits: Flags
    minutes: float
    false_alarms: int


def trials_of(drive: Drive, place: Point, field_of_view: float, map: Map | None) -> Trials:
    """Return the trials of a `drive`, with the object at `place`. Any `map` says what hides it."""
    times, x, y, yaws = drive.track.T
    # Each stretch between two gaps is cut into seconds of its own.
    stretches = np.split(times, np.flatnonzero(np.diff(times) > _LONGEST_GAP) + 1)
    starts = np.concatenate(
        [it[0] + np.arange(math.floor(it[-1] - it[0] + 1e-6)) for it in stretches]
    )
    moments = starts[:, None] + (np.arange(_LOOKS) + 0.5) / _LOOKS
    x, y, yaws = (np.interp(moments, times, it) for it in (x, y, np.unwrap(yaws)))
    toward = (place[0] - x + 1j * (place[1] - y)) * np.exp(-1j * yaws)
    in_view = np.abs(np.angle(toward)) <= field_of_view / 2
    for look in zip(*np.nonzero(in_view), strict=True) if map else ():
        assert map is not None
        in_view[look] = sees(map.walls, (x[look], y[look], 0.0), Sensor(math.inf), place)

    def had(chosen: Flags) -> Flags:
        reported = np.sort(drive.times[chosen])
        return np.searchsorted(reported, starts + 1) > np.searchsorted(reported, starts)

    hits, whole = had(~drive.elsewhere), in_view.all(axis=1)
    false = had(drive.elsewhere) | (hits & ~in_view.any(axis=1))
    return Trials(
        np.abs(toward).mean(axis=1)[whole], hits[whole], len(starts) / 60, int(false.sum())
    )
