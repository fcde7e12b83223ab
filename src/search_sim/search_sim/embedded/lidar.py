"""A simulated lidar, with noise and dropouts."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from graph_builder.geometry.buckets import row_of, slots_between
from graph_builder.geometry.walls import Walls
from graph_builder.kernels import Floats, inline_kernel, kernel
from mgsp_base.pose import Point
from mgsp_base.scan import MILLIMETRES, MOST_BEAMS, NO_DATA, NO_RETURN, Scan

# In metres, and in seconds.
DEFAULT_RANGE, PERIOD = 10.0, 0.2
# The standard deviation of a range in metres, and the fraction of beams that come back empty.
_NOISE, _DROPOUTS = 0.01, 0.01
_DIRECTIONS = np.column_stack(
    [part(np.arange(MOST_BEAMS) * math.tau / MOST_BEAMS) for part in (np.cos, np.sin)]
)


class Lidar:
    """Measures up to `reach` metres among `walls`, with a beam for each degree."""

    def __init__(self, walls: Walls, reach: float, seed: int) -> None:
        self.reach = float(reach)
        self._walls, self._random = walls, np.random.default_rng(seed)

    def ranges(self, position: Point, discs: Sequence[Sequence[float]]) -> Floats:
        """Return metres among `discs` of x, y and radius. Infinity is no return, NaN a failure."""
        ranges, origin = np.full(MOST_BEAMS, np.inf), (float(position[0]), float(position[1]))
        _cast(self._walls, np.array(discs, np.float64).reshape(-1, 3), origin, self.reach, ranges)
        ranges = np.abs(ranges + _NOISE * self._random.standard_normal(MOST_BEAMS))
        chance = self._random.random(MOST_BEAMS)
        ranges[(ranges > self.reach) | (chance < _DROPOUTS)] = np.inf
        ranges[chance < _DROPOUTS / 2] = np.nan
        return ranges

    def as_scan(self, ranges: Floats, origin: Point) -> Scan:
        """Return what an executor makes of these `ranges`, if it believes itself at `origin`."""
        coded = np.clip(np.nan_to_num(ranges * MILLIMETRES, posinf=NO_RETURN), 1, NO_RETURN)
        return Scan(
            origin,
            array("H", np.where(np.isnan(ranges), NO_DATA, coded).astype("u2").tobytes()),
            self.reach,
        )


@kernel
def _cast(walls: Walls, discs: Floats, origin: Point, reach: float, ranges: Floats) -> None:
    """Shorten the beams that each wall and each disc stands in the way of."""
    buckets, (x, y) = walls.buckets, origin
    for row in range(row_of(buckets, y - reach), row_of(buckets, y + reach) + 1):
        begin, end = slots_between(buckets, row, x - reach, x + reach)
        for wall in buckets.items[begin:end]:
            tail = walls.segments[wall, 0] - x, walls.segments[wall, 1] - y
            head = walls.segments[wall, 2] - x, walls.segments[wall, 3] - y
            if _cross(tail, head) < 0:
                tail, head = head, tail
            first, last = _beam_at(tail), _beam_at(head)
            along = head[0] - tail[0], head[1] - tail[1]
            for turn in range(math.ceil(first), int(last + MOST_BEAMS * (last < first)) + 1):
                beam = turn % MOST_BEAMS
                slant = _cross((_DIRECTIONS[beam, 0], _DIRECTIONS[beam, 1]), along)
                if slant > 1e-12:
                    ranges[beam] = min(ranges[beam], _cross(tail, head) / slant)
    for disc in range(len(discs)):
        centre, radius = (discs[disc, 0] - x, discs[disc, 1] - y), discs[disc, 2]
        if radius < math.hypot(*centre) < reach + radius:
            for beam in range(MOST_BEAMS):
                direction = _DIRECTIONS[beam, 0], _DIRECTIONS[beam, 1]
                ahead, aside = (
                    centre[0] * direction[0] + centre[1] * direction[1],
                    _cross(direction, centre),
                )
                if ahead > 0 and abs(aside) < radius:
                    ranges[beam] = min(ranges[beam], ahead - math.sqrt(radius**2 - aside**2))


@inline_kernel
def _beam_at(direction: Point) -> float:
    return math.atan2(direction[1], direction[0]) / math.tau % 1.0 * MOST_BEAMS


@inline_kernel
def _cross(a: Point, b: Point) -> float:
    return a[0] * b[1] - a[1] * b[0]
