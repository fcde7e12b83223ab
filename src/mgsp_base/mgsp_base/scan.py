"""A lidar's scan, thinned and turned into the map's frame, as an executor reports it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mgsp_base.pose import Point, point_text

MOST_BEAMS = 360
MILLIMETRES = 1000
# What stands for a direction that was not measured, and for one with nothing within reach.
NO_DATA, NO_RETURN = 0, 2**16 - 1
# Metres from a robot to where its latest scan was taken, beyond which that is not its own.
_FURTHEST_LIDAR = 3.0


class Scan(NamedTuple):
    """The millimetres from `origin` to the nearest return in each of some equal sectors.

    The first sector is centred on the map's x axis, and the others follow anticlockwise. The lidar
    measures up to `reach` metres. A scan `is_smeared` if the robot turned by much during the sweep,
    and nobody knows in which order the beams were measured.
    """

    origin: Point
    ranges: Sequence[int]
    reach: float
    is_smeared: bool = False


def require_scan(scan: Scan, position: Point) -> None:
    """Raise a `ValueError` unless a robot at this `position` could have made the `scan`."""
    if not 3 <= len(scan.ranges) <= MOST_BEAMS:
        raise ValueError(f"its scan has {len(scan.ranges)} ranges, and not 3 to {MOST_BEAMS}")
    if not (math.dist(scan.origin, position) <= _FURTHEST_LIDAR and 0 < scan.reach < math.inf):
        raise ValueError(
            f"its scan reaches {scan.reach:g} m from {point_text(scan.origin)}, while the robot is "
            f"at {point_text(position)}"
        )
