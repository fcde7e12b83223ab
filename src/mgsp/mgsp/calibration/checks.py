"""Refuses a drive whose data contradict what a table would assume of them."""

import math

import numpy as np
import shapely

from graph_builder.kernels import Flags, Floats
from graph_builder.maps.map import Map
from mgsp.calibration.drive import LONGEST_GAP, Drive, DriveOptions
from mgsp.calibration.trials import TOP_SPEED, Trials, jumps_of
from mgsp_base.errors import InputError
from mgsp_base.pose import Point, point_text

# The share of a moving robot's steps that may be impossible, as where its localisation jumps.
_MOST_IMPOSSIBLE = 0.2
_LEAST_IMPOSSIBLE = 5
# Metres a second below which a robot stands.
_STANDING = 0.05
# Metres within which a drive past the object comes to it.
_PASSING = 20.0
# Any camera sees so far to each side.
_SURELY_IN_VIEW = math.radians(20)
# Seconds are compared with those whose distance is within so many metres.
_LIKE_DISTANCE = 0.25
# Hits that must be missing before chance is ruled out, and the share that may be left.
_MISSING_HITS = 15
_BLIND = 0.25


def require_possible_track(track: Floats, map: Map | None) -> None:
    """Refuse a track that is not one robot's, in metres on the map."""
    times, places = track[:, 0], track[:, 1] + 1j * track[:, 2]
    # Over a second, noise does not pass for speed.
    later = np.searchsorted(times, times + 1)
    earlier = np.flatnonzero(later < len(times))
    speeds = abs(places[later[earlier]] - places[earlier]) / (
        times[later[earlier]] - times[earlier]
    )
    steps, jumps = np.diff(places), jumps_of(track)
    reversals = jumps[1:] & jumps[:-1] & ((steps[1:] * steps[:-1].conj()).real < 0)
    if _are_many(reversals, len(reversals)):
        raise InputError(
            f"the pose jumps to and fro, first at {times[reversals.argmax()]:.1f} s; give the "
            "poses of one robot, from one source and in metres"
        )
    if _are_many(speeds > TOP_SPEED, int(np.sum(speeds > _STANDING))):
        raise InputError(
            f"the robot moves at {np.median(speeds[speeds > TOP_SPEED]):.0f} m/s; give one "
            "robot's poses in metres and seconds, or in a CSV file the unit in the column's "
            "name, as in x (mm)"
        )
    if map and (inside := shapely.intersects_xy(map.free, *track[:, 1:3].T)).mean() < 0.5:
        raise InputError(
            f"{1 - inside.mean():.0%} of the poses are inside a wall or off the map; give them in "
            "metres, in the frame of this map"
        )


def require_sound_trials(drive: Drive, trials: Trials, place: Point, options: DriveOptions) -> None:
    """Refuse trials whose misses have another cause than the distance."""
    if not len(trials.starts):
        raise InputError(
            f"it has no whole second with poses and detector's frames at most {LONGEST_GAP} s "
            "apart; check that times are in seconds, and on one clock"
        )
    if (nearest := trials.distances.min()) > _PASSING:
        raise InputError(
            f"the robot is never within {nearest:.0f} m of the object; give both in metres and in "
            "one frame, and drive up to the object"
        )
    if not trials.is_hit.any():
        raise InputError(f"the object is never detected; {_where_else(drive, place)}")
    if drive.has_yaw:
        _require_view_as_given(drive, trials, options)
    if not (drive.reports_misses or options.always_on):
        _require_no_outage(drive, trials)


def _are_many(impossible: Flags, among: int) -> bool:
    return impossible.sum() >= max(_LEAST_IMPOSSIBLE, _MOST_IMPOSSIBLE * among)


def _where_else(drive: Drive, place: Point) -> str:
    places = drive.places[np.isfinite(drive.places[:, 0])]
    if not len(places):
        return "check its place, its class, the score and the detector's clock"
    nearest = places[np.linalg.norm(places - place, axis=1).argmin()]
    return (
        f"the nearest detection is at {point_text(nearest)}, so check the object's place and the "
        "detector's frame, and that it gives metres and not pixels or millimetres"
    )


def _require_view_as_given(drive: Drive, trials: Trials, options: DriveOptions) -> None:
    """Refuse a view in part of which the object goes undetected, at distances where it is."""
    hits = trials.bearings[trials.is_hit & trials.is_clear]
    centre = np.angle(np.exp(1j * hits).sum())
    offsets = abs(np.angle(np.exp(1j * (trials.bearings - centre))))
    is_blind = any(
        _is_blind(trials, trials.is_in_view & (offsets > half), trials.is_clear & (offsets <= half))
        for half in np.radians(np.arange(10, 180, 10))
    )
    if is_blind or (len(hits) and not trials.is_hit[trials.is_in_view].any()):
        sides = np.percentile(np.angle(np.exp(1j * (hits - centre))), [5, 95])
        right, left = np.round(np.degrees(centre + sides)) + 0.0
        raise InputError(
            f"the object is detected at bearings from {right:g} to {left:g} degrees, and hardly in "
            "the rest of the view; give the camera's --field-of-view, its --camera-yaw if it does "
            "not look ahead, and a --map if walls hid the object"
        )
    widest = abs(trials.bearings[trials.is_clear]).max(initial=0.0)
    if drive.is_camera and options.field_of_view is None and widest > _SURELY_IN_VIEW:
        raise InputError(
            f"its detections are a camera's, and the object is up to {math.degrees(widest):.0f} "
            "degrees to the side of that; give its --field-of-view"
        )


def _is_blind(trials: Trials, doubted: Flags, others: Flags) -> bool:
    """Tell whether the `doubted` seconds have far fewer hits than `others` at like distances."""
    (seconds, chances), (other_seconds, other_chances) = (
        _by_distance(trials, chosen) for chosen in (doubted, others)
    )
    pairs = np.minimum(seconds, other_seconds)
    found, expected = pairs @ chances, pairs @ other_chances
    return bool(expected - found >= _MISSING_HITS and found < _BLIND * expected)


def _require_no_outage(drive: Drive, trials: Trials) -> None:
    """Refuse a silence in which a running detector would have had many hits."""
    _, chances = _by_distance(trials, trials.is_in_view)
    silences = np.searchsorted(drive.messages, trials.starts)
    is_silent = trials.is_in_view & (silences == np.searchsorted(drive.messages, trials.starts + 1))
    expected = np.bincount(silences, chances[_groups(trials)] * is_silent)
    if expected.max() >= _MISSING_HITS:
        starts = trials.starts[is_silent & (silences == expected.argmax())] - drive.track[0, 0]
        raise InputError(
            f"the detector is silent from {starts[0]:.0f} to {starts[-1] + 1:.0f} s into the "
            "drive, at distances where it detects the object; if it was off, record again, if "
            "walls hid the object, give a --map, and if it did miss, give --always-on"
        )


def _groups(trials: Trials) -> np.ndarray:
    """Return a number for each second, which is the same for those at like distances."""
    return np.unique(trials.distances // _LIKE_DISTANCE, return_inverse=True)[1]


def _by_distance(trials: Trials, chosen: Flags) -> tuple[Floats, Floats]:
    """Return for each group of distances how many seconds are `chosen`, and their share of hits."""
    groups = _groups(trials)
    seconds = np.bincount(groups, chosen).astype(float)
    return seconds, np.bincount(groups, chosen & trials.is_hit) / np.maximum(seconds, 1)
