"""Points and poses in the map's frame, in metres and radians."""

import math
from collections.abc import Iterable
from itertools import islice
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


def point_text(point: Iterable[float]) -> str:
    """Return x and y as a user would type them, to the centimetre however large they are."""
    return ",".join(
        f"{round(number, 2) + 0.0:.2f}".rstrip("0").rstrip(".") for number in islice(point, 2)
    )


def top_speed(speed: float) -> float:
    """Return the metres a second that a robot of this nominal `speed` surely stays under."""
    return max(2 * speed, 2.0)
