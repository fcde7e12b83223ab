"""What one lidar's readings mean. Drivers differ, so what proves nothing is no data by default."""

import math
from dataclasses import dataclass
from functools import cached_property

from mgsp_base.errors import require_positive

# What a driver may send for a beam with nothing within reach.
_NO_RETURNS = ("inf", "zero", "nan", "none")
_ORDERS = ("unknown", "forward", "reversed")
# Some drivers send a little less than their `range_max` for that.
_END_OF_RANGE = 0.995


@dataclass(frozen=True, kw_only=True)
class LidarSettings:
    """These fields are the executor's parameters of the same names."""

    # What the driver sends where nothing is within reach. With `none`, that is never known.
    scan_no_return: str = "inf"
    # Metres within which every surface gives a return, if that is less than `range_max`.
    lidar_range: float = math.inf
    # Arcs in the lidar's own frame that are blanked or hidden, as "FROM:TO ..." anticlockwise.
    blind_sectors: str = ""
    # Whether a scan's first beam is the first that was measured, or the last. Drivers differ.
    scan_order: str = "unknown"

    def __post_init__(self) -> None:
        # ROS hands `inf` and `nan` over as numbers.
        object.__setattr__(self, "scan_no_return", str(self.scan_no_return))
        if self.scan_no_return not in _NO_RETURNS:
            raise ValueError(
                f"scan_no_return is {self.scan_no_return!r}; give one of {', '.join(_NO_RETURNS)}"
            )
        if self.scan_order not in _ORDERS:
            raise ValueError(f"scan_order is {self.scan_order!r}; give one of {', '.join(_ORDERS)}")
        require_positive("lidar_range", self.lidar_range, infinite=True)
        self.is_blind(0.0)

    def is_blind(self, angle: float) -> bool:
        """Tell whether the beam at this `angle` measures nothing."""
        return any((angle - first) % math.tau <= width for first, width in self._arcs)

    def range_of(self, measured: float, least: float, most: float) -> float:
        """Return the metres to a return, infinity for none within reach, or NaN for no data.

        `least` and `most` are the scan's `range_min` and `range_max`.
        """
        special = "nan" if math.isnan(measured) else {math.inf: "inf", 0.0: "zero"}.get(measured)
        if special is None and measured > most:
            # That is how filters blank a beam.
            return math.nan
        if special or measured >= _END_OF_RANGE * most:
            return math.inf if self.scan_no_return == (special or "inf") else math.nan
        if measured == -math.inf:
            return least
        if measured < max(least, 0):
            return math.nan
        return math.inf if measured >= self.lidar_range else measured

    @cached_property
    def _arcs(self) -> list[tuple[float, float]]:
        """Where each blind sector begins, and how wide it is."""
        try:
            ends = [map(_radians, arc.split(":")) for arc in str(self.blind_sectors).split()]
            return [(first, (last - first) % math.tau) for first, last in ends]
        except ValueError:
            raise ValueError(
                f"blind_sectors is {self.blind_sectors!r}; give FROM:TO in radians, or as in "
                "90deg:270deg, with spaces between several"
            ) from None


def _radians(text: str) -> float:
    angle = math.radians(float(text.removesuffix("deg"))) if text.endswith("deg") else float(text)
    if not abs(angle) <= math.tau + 1e-2:
        raise ValueError(text)
    return angle
