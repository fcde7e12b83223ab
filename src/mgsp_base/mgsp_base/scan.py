"""A lidar's scan, thinned and turned into the map's frame, as an executor reports it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mgsp_base.pose import Point

MOST_BEAMS = 360
MILLIMETRES = 1000
# What stands for a direction that was not measured, and for one with nothing within reach.
NO_DATA, NO_RETURN = 0, 2**16 - 1


class Scan(NamedTuple):
    """The millimetres from `origin` to the nearest return in each of some equal sectors.

    The first sector is centred on the map's x axis, and the others follow anticlockwise. The lidar
    measures up to `reach` metres.
    """

    origin: Point
    ranges: Sequence[int]
    reach: float


def require_scan(scan: Scan) -> None:
    """Raise a `ValueError` unless an executor could have made this `scan`."""
    if not 3 <= len(scan.ranges) <= MOST_BEAMS:
        raise ValueError(f"its scan has {len(scan.ranges)} ranges, and not 3 to {MOST_BEAMS}")
    if not (all(map(math.isfinite, scan.origin)) and 0 < scan.reach < math.inf):
        raise ValueError(f"its scan is from {scan.origin} and reaches {scan.reach} m")
