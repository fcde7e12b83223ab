"""Cuts a drive into seconds, each of which is a trial of the detector."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.map import Map
from mgsp.calibration.drive import LONGEST_GAP, Drive
from mgsp_base.pose import Point
from mgsp_planner.mission.belief.candidate import tolerance_at

# Metres a second that no robot drives on such a test, and metres by which a pose may be off.
TOP_SPEED = 5.0
_POSE_NOISE = 0.5
# Whether the object is in view is tested so often in each second.
_LOOKS = 5
# A camera may see so much further to each side than its user says.
_VIEW_MARGIN = math.radians(30)


class Trials(NamedTuple):
    """For each second, when it `starts`, and the object's mean distance and bearing.

    In all of the second no wall hid the object if it `is_clear`, and it was also within the field
    of view if it `is_in_view`. The second `is_hit` if the object was detected, and `is_false` if
    something was that cannot have been the object. A false alarm with no place passes for a hit,
    and the `background` is the share of seconds that have one, or None if no second tells.
    """

    starts: Floats
    distances: Floats
    bearings: Floats
    is_clear: Flags
    is_in_view: Flags
    is_hit: Flags
    is_false: Flags
    background: float | None


def jumps_of(track: Floats) -> Flags:
    """Tell for each step of a track whether it is longer than a robot can have driven."""
    seconds, across, along = np.diff(track[:, :3], axis=0).T
    return np.hypot(across, along) > _POSE_NOISE + TOP_SPEED * seconds


def trials_of(drive: Drive, place: Point, field_of_view: float, map: Map | None) -> Trials:
    """Return the trials of a `drive`, with the object at `place`. Any `map` says what hides it."""
    times, x, y, yaws = drive.track.T
    starts = _starts(drive)
    moments = starts[:, None] + (np.arange(_LOOKS) + 0.5) / _LOOKS
    x, y, yaws = (np.interp(moments, times, column) for column in (x, y, np.unwrap(yaws)))
    toward = (place[0] - x + 1j * (place[1] - y)) * np.exp(-1j * yaws)
    is_clear = np.ones(moments.shape, bool)
    if map:
        for look in np.ndindex(moments.shape):
            is_clear[look] = sees(map.walls, (x[look], y[look], 0.0), Sensor(math.inf), place)
    aside = np.abs(np.angle(toward)) - field_of_view / 2
    in_view = is_clear & (aside <= 0)
    is_away = np.all(~is_clear | (aside > _VIEW_MARGIN), axis=1)

    def had(chosen: Flags) -> Flags:
        reported = np.sort(drive.times[chosen])
        return np.searchsorted(reported, starts + 1) > np.searchsorted(reported, starts)

    elsewhere, unplaced = _lie_elsewhere(drive, place), np.isnan(drive.places[:, 0])
    return Trials(
        starts,
        np.abs(toward).mean(axis=1),
        np.angle(toward.mean(axis=1)),
        np.all(is_clear, axis=1),
        in_view.all(axis=1),
        had(~elsewhere),
        had(elsewhere) | (had(unplaced) & ~in_view.any(axis=1)),
        float(had(unplaced)[is_away].mean()) if is_away.any() else None,
    )


def _starts(drive: Drive) -> Floats:
    """Return when each second begins in which the pose is known and the detector ran."""
    times = drive.track[:, 0]
    # Each stretch between two gaps is cut into seconds of its own.
    breaks = (np.diff(times) > LONGEST_GAP) | jumps_of(drive.track)
    starts = np.concatenate(
        [
            stretch[0] + np.arange(math.floor(stretch[-1] - stretch[0] + 1e-6))
            for stretch in np.split(times, np.flatnonzero(breaks) + 1)
        ]
    )
    if not drive.reports_misses:
        return starts
    # The first and the last frame of a stretch each stand for one period of the detector.
    frames = np.unique(drive.messages)
    margin = np.median(np.diff(frames)) + 1e-3 if len(frames) > 1 else 0.0
    gaps = np.flatnonzero(np.diff(frames) > LONGEST_GAP)
    firsts, lasts = frames[[0, *(gaps + 1)]] - margin, frames[[*gaps, -1]] + margin
    stretch = np.searchsorted(firsts, starts, side="right") - 1
    return starts[(stretch >= 0) & (starts + 1 <= lasts[stretch])]


def _lie_elsewhere(drive: Drive, place: Point) -> Flags:
    x, y = (np.interp(drive.times, drive.track[:, 0], drive.track[:, axis]) for axis in (1, 2))
    tolerances = [tolerance_at(metres) for metres in np.hypot(x - place[0], y - place[1])]
    return np.linalg.norm(drive.places - place, axis=1) > tolerances
