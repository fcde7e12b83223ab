"""Points and poses in the map's frame, in metres and radians."""

import math
from typing import NamedTuple

Point = tuple[float, float]


class Pose(NamedTuple):
    """A position and a heading."""

    x: float
    y: float
    yaw: float = 0.0


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """Return where a quaternion of any length points the x axis, as seen from above."""
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
