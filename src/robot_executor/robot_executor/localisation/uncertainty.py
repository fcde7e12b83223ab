"""How far off a pose may be, by what localisation says of it."""

import math
from collections.abc import Sequence


def pose_error_of(covariance: Sequence[float]) -> float:
    """Return the standard deviation in the worst direction, of a pose's 6 by 6 `covariance`.

    One that makes no sense says nothing, and gives 0.
    """
    xx, xy, yy = (float(covariance[index]) for index in (0, 1, 7))
    largest = (xx + yy) / 2 + math.hypot((xx - yy) / 2, xy)
    return math.sqrt(largest) if 0 < largest < 1e12 else 0.0


def heading_error_of(covariance: Sequence[float]) -> float:
    """Return the same for the pose's yaw."""
    return math.sqrt(covariance[35]) if 0 < covariance[35] < 1e12 else 0.0
