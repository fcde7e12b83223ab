"""Turns what a lidar's driver sends into a small scan in the map's frame."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mgsp_base.scan import MILLIMETRES, MOST_BEAMS, NO_DATA, NO_RETURN, Scan
from robot_executor.localisation.transform_tree import Transform
from robot_executor.perception.lidar import LidarSettings

# A beam that rises or falls by more than this for each metre meets the ceiling or the floor.
_STEEPEST = 0.2
# Metres above the map's plane, up to which a beam that points down has met the floor.
_ON_THE_FLOOR = 0.03
_FEWEST_SECTORS = 8
# Radians in one sweep, which put no beam further out of place than a map tolerates.
_SLIGHT_TURN = 0.03
_LONGEST = (NO_RETURN - 1) / MILLIMETRES


class Sweep(NamedTuple):
    """The fields of a LaserScan that say what was measured."""

    angle_min: float
    angle_increment: float
    range_min: float
    range_max: float
    ranges: Sequence[float]


def thinned(sweep: Sweep, first: Transform, last: Transform, lidar: LidarSettings) -> Scan:
    """Return the scan of a lidar that had these poses on the map as its sweep began and ended.

    Each sector gets its nearest return. Raise a `ValueError` for a sweep that makes no sense.
    """
    angle_min, increment, least, most, ranges = sweep
    if not (
        len(ranges)
        and math.isfinite(angle_min)
        and 0 < abs(increment) <= math.tau / _FEWEST_SECTORS
    ):
        raise ValueError(
            f"it has {len(ranges)} beams from {angle_min:g} rad in steps of {increment:g}"
        )
    if not most > max(least, 0):
        raise ValueError(f"its ranges are from {least:g} to {most:g} m")
    count, reach = (
        min(int(math.tau / abs(increment) + 0.01), MOST_BEAMS),
        min(most, lidar.lidar_range, _LONGEST),
    )
    # A robot that turns during the sweep smears it, which only a known order of the beams undoes.
    middle, is_smeared = first.toward(last, 0.5), abs(_turn_between(first, last)) > _SLIGHT_TURN
    first, last = {"forward": (first, last), "reversed": (last, first)}.get(
        lidar.scan_order, (middle, middle)
    )
    turn, swing = (
        Transform(rotation=first.rotation),
        _turn_between(first, last) / max(len(ranges) - 1, 1),
    )
    ahead, left = turn.apply((1.0, 0.0, 0.0)), turn.apply((0.0, 1.0, 0.0))
    sectors, height = [NO_DATA] * count, first.translation[2]
    for number, measured in enumerate(ranges):
        angle, metres = angle_min + number * increment, lidar.range_of(measured, least, most)
        if math.isnan(metres) or lidar.is_blind(angle):
            continue
        cos, sin = math.cos(angle), math.sin(angle)
        x, y, z = (
            cos * ahead[0] + sin * left[0],
            cos * ahead[1] + sin * left[1],
            cos * ahead[2] + sin * left[2],
        )
        meets_floor = height > _ON_THE_FLOOR >= height + min(metres, reach) * z
        if meets_floor or abs(z) > _STEEPEST:
            continue
        coded = _coded(metres, math.hypot(x, y))
        place = (math.atan2(y, x) + number * swing) / math.tau * count
        # A beam on the border of two sectors counts for both, so that rounding leaves none empty.
        for sector in {math.floor(place + 0.48) % count, math.floor(place + 0.52) % count}:
            sectors[sector] = min(sectors[sector] or coded, coded)
    return Scan(middle.position, sectors, reach, is_smeared and lidar.scan_order == "unknown")


def _turn_between(first: Transform, last: Transform) -> float:
    before, after = (
        Transform(rotation=pose.rotation).apply((1.0, 0.0, 0.0)) for pose in (first, last)
    )
    return math.remainder(
        math.atan2(after[1], after[0]) - math.atan2(before[1], before[0]), math.tau
    )


def _coded(metres: float, level: float) -> int:
    """Return a range as a `Scan` has it. The beam makes this much `level` way for each metre."""
    if metres >= _LONGEST:
        return NO_RETURN
    return max(round(metres * level * MILLIMETRES), 1)
