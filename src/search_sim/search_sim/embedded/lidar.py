"""A simulated lidar, with noise and dropouts."""

import math
from array import array
from collections.abc import Collection, Sequence

import numpy as np

from graph_builder.geometry.buckets import row_of, slots_between
from graph_builder.geometry.walls import NO_WALL, Walls, first_wall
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
# A tilted lidar meets the floor on a line so many metres ahead.
_TO_THE_FLOOR = 1.5

Discs = Sequence[Sequence[float]]


class Lidar:
    """Measures up to `reach` metres among `walls`, with a beam for each degree.

    Surfaces in the `dark` discs give no return, and walls in the discs of `mirrors` reflect.
    """

    def __init__(
        self, walls: Walls, reach: float, seed: int, dark: Discs = (), mirrors: Discs = ()
    ) -> None:
        self.reach, self._dark, self._mirrors = float(reach), dark, mirrors
        self._walls, self._random = walls, np.random.default_rng(seed)

    def ranges(self, position: Point, discs: Discs) -> Floats:
        """Return metres among `discs` of x, y and radius. Infinity is no return, NaN a failure."""
        ranges, origin = np.full(MOST_BEAMS, np.inf), (float(position[0]), float(position[1]))
        _cast(self._walls, np.array(discs, np.float64).reshape(-1, 3), origin, self.reach, ranges)
        for beam in _ending_in(self._mirrors, origin, ranges):
            ranges[beam] += self._reflection(origin, beam, ranges[beam])
        ranges[_ending_in(self._dark, origin, ranges)] = np.inf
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

    def _reflection(self, origin: Point, beam: int, metres: float) -> float:
        """Return how much further a beam goes after a mirror at this distance, if it meets one."""
        way = complex(*_DIRECTIONS[beam])
        place, ahead = complex(*origin) + metres * way, complex(*origin) + way
        wall = first_wall(self._walls, origin, (ahead.real, ahead.imag), 0.0, metres + 1e-3)[1]
        if wall == NO_WALL:
            return 0.0
        along = complex(*self._walls.segments[wall, 2:]) - complex(*self._walls.segments[wall, :2])
        ahead = place + along / along.conjugate() * way.conjugate()
        ends = (place.real, place.imag), (ahead.real, ahead.imag)
        return first_wall(self._walls, *ends, 1e-3, self.reach)[0]


def with_faults(ranges: Floats, yaw: float, faults: Collection[str]) -> Floats:
    """Return the `ranges` of a lidar that faces along `yaw`, as these `faults` leave them."""
    ahead = _DIRECTIONS @ (math.cos(yaw), math.sin(yaw))
    if "lidar_tilted" in faults:
        ranges = np.minimum(
            ranges, _TO_THE_FLOOR / ahead.clip(min=1e-9), where=ahead > 0.3, out=ranges.copy()
        )
    is_blank = ((ahead < 0) & ("lidar_masked" in faults)) | ("lidar_blank" in faults)
    return np.where(is_blank, np.inf, ranges)


def _ending_in(discs: Discs, origin: Point, ranges: Floats) -> list[int]:
    if not discs:
        return []
    ends = origin + _DIRECTIONS * np.nan_to_num(ranges, posinf=np.nan)[:, None]
    is_in = np.any([np.hypot(*(ends - (x, y)).T) <= radius for x, y, radius in discs], axis=0)
    return np.flatnonzero(is_in).tolist()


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
