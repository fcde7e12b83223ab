"""The chance that looks miss a target which they have in view.

A look of t seconds at a rate of r detections a second adds the exposure r t, and an exposure of x
misses with the chance exp(-x). A detector that fails on a view tends to fail on it again. So each
target keeps its exposure by the direction that it came from, and a look fills that no further than
to r times its sensor's `view_time`.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graph_builder.geometry.horizon import SECTORS, sector_of
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import (
    VisibilityIndex,
    as_points,
    is_within,
    look,
    sector_at,
)
from graph_builder.geometry.walls import (
    NO_WALL,
    Walls,
    point_at,
    room_at,
    squared_distance,
    wall_between,
)
from graph_builder.kernels import Floats, Indices, inline_kernel, kernel
from mgsp_base.pose import Point

DIRECTIONS = 8
# A target that is missed with a lower chance counts as seen, and is looked for no more.
_NEGLIGIBLE = 1e-7
# A table's rates are looked up in so many rings of equal width.
_RINGS = 256
# The columns of a look.
_X, _Y, _YAW, _SECONDS, _SENSOR, _RANGE, _VIEW, _ERROR, _ORIGIN_X, _ORIGIN_Y = range(10)


class Exposure(NamedTuple):
    """For each target, the chance that it is `missed`, and its exposure `by_direction`.

    The latter has no columns if every sensor is sure.
    """

    missed: Floats
    by_direction: NDArray[np.float32]

    @classmethod
    def none(cls, count: int, *, may_miss: bool = True) -> "Exposure":
        """Return that of so many targets which nobody has looked at."""
        return cls(np.ones(count), np.zeros((count, DIRECTIONS * may_miss), np.float32))

    def of(self, chosen: ArrayLike) -> "Exposure":
        """Return a copy with the targets that are `chosen` by flags or by number."""
        return Exposure(self.missed[np.asarray(chosen)], self.by_direction[np.asarray(chosen)])

    def copy(self) -> "Exposure":
        """Return a copy that further looks may change."""
        return Exposure(self.missed.copy(), self.by_direction.copy())


class Looks(NamedTuple):
    """`rows` of x, y, yaw, seconds, a sensor's number, range, field of view, error, and an origin.

    A target counts only if it is also in sight from that error to either side. Look `n` goes no
    further from its origin than `limits[first[n]:first[n + 1]]`, in directions that are evenly
    spread from the x axis.
    """

    rows: Floats
    first: Indices
    limits: Floats

    @classmethod
    def plain(cls, rows: Floats, sensors: Sequence[Sensor]) -> "Looks":
        """Return looks of x, y, yaw, seconds and a sensor's number, which only walls limit."""
        views = np.array([sensor[:2] for sensor in sensors], float)[rows[:, _SENSOR].astype(int)]
        whole = np.hstack([rows, views, np.zeros((len(rows), 3))])
        return cls(whole, np.zeros(len(rows) + 1, np.int32), np.empty(0))


class _Tables(NamedTuple):
    """Each sensor's `rates` in its rings, how many of those make a metre, and its `view_times`."""

    rates: Floats
    rings_a_metre: Floats
    view_times: Floats


def expose(
    index: VisibilityIndex, exposure: Exposure, looks: Looks, sensors: Sequence[Sensor]
) -> Floats:
    """Add the `looks` to the wanted targets' `exposure`, and return how many each one detects."""
    rows, gains = looks.rows, np.zeros(len(looks.rows))
    index = index._replace(sensor_range=float(rows[:, _RANGE].max(initial=0)))
    found = np.empty(len(index.targets), np.int32)
    if all(sensor.model is None for sensor in sensors):
        _expose(index, exposure, looks, _tables_of(tuple(sensors)), gains, found)
        return gains
    for number, row in enumerate(rows):
        sensor, seen = sensors[int(row[_SENSOR])], found[: _in_view(index, looks, number, found)]
        rates = sensor.rates(row[:_SECONDS], index.targets[seen])
        gains[number] = _add_each(index, exposure, row, seen, rates, sensor.view_time)
    return gains


def directions_between(viewpoints: ArrayLike, places: ArrayLike) -> Indices:
    """Return from which of the `DIRECTIONS` each of the `places` is seen."""
    origins, targets = np.broadcast_arrays(as_points(viewpoints), as_points(places))
    directions = np.empty(len(targets), np.int32)
    _find_directions(as_points(origins), as_points(targets), directions)
    return directions


@lru_cache(maxsize=64)
def _tables_of(sensors: tuple[Sensor, ...]) -> _Tables:
    middles = (np.arange(_RINGS) + 0.5) / _RINGS
    return _Tables(
        np.array([sensor.rates_at(middles * sensor.range) for sensor in sensors]),
        np.array([_RINGS / sensor.range for sensor in sensors]),
        np.array([sensor.view_time for sensor in sensors]),
    )


@kernel
def _expose(
    index: VisibilityIndex,
    exposure: Exposure,
    looks: Looks,
    tables: _Tables,
    gains: Floats,
    found: Indices,
) -> None:
    for number, row in enumerate(looks.rows):
        sensor, viewpoint = int(row[_SENSOR]), (row[_X], row[_Y])
        for target in found[: _in_view(index, looks, number, found)]:
            away = math.sqrt(squared_distance(viewpoint, point_at(index.targets, target)))
            rate = tables.rates[sensor, min(int(away * tables.rings_a_metre[sensor]), _RINGS - 1)]
            gains[number] += _add(index, exposure, row, target, rate, tables.view_times[sensor])


@kernel
def _add_each(
    index: VisibilityIndex,
    exposure: Exposure,
    row: Floats,
    targets: Indices,
    rates: Floats,
    view_time: float,
) -> float:
    gain = 0.0
    for number, target in enumerate(targets):
        gain += _add(index, exposure, row, target, rates[number], view_time)
    return gain


@inline_kernel
def _add(
    index: VisibilityIndex,
    exposure: Exposure,
    row: Floats,
    target: int,
    rate: float,
    view_time: float,
) -> float:
    """Expose a target to the look of a `row`, and return the chance that this detects it."""
    missed, left = exposure.missed[target], 0.0
    if rate < math.inf:
        direction = _direction((row[_X], row[_Y]), point_at(index.targets, target))
        before = exposure.by_direction[target, direction]
        if rate == 0 or before >= rate * view_time:
            return 0.0
        after = min(before + rate * row[_SECONDS], rate * view_time)
        exposure.by_direction[target, direction], left = after, missed * math.exp(before - after)
    if left < _NEGLIGIBLE:
        left, index.wanted[target] = 0.0, False
    exposure.missed[target] = left
    return missed - left


@kernel
def _in_view(index: VisibilityIndex, looks: Looks, number: int, found: Indices) -> int:
    """Write the wanted targets that a look has in view to `found`, and return their count."""
    row, limits = looks.rows[number], looks.limits[looks.first[number] : looks.first[number + 1]]
    viewpoint, origin = (row[_X], row[_Y]), (row[_ORIGIN_X], row[_ORIGIN_Y])
    sector, count = sector_at(viewpoint, row[_YAW], row[_VIEW]), 0
    # The robot is not inside a wall, whatever its error.
    error = 0.9 * room_at(index.walls, viewpoint, row[_ERROR] / 0.9) if row[_ERROR] else 0.0
    for target in found[: look(index, viewpoint, found)]:
        place = point_at(index.targets, target)
        if (
            squared_distance(viewpoint, place) <= row[_RANGE] ** 2
            and is_within(sector, place)
            and (not len(limits) or _is_short_of(origin, limits, place))
            and (not error or _is_in_sight_from_aside(index.walls, viewpoint, place, error))
        ):
            found[count] = target
            count += 1
    return count


@inline_kernel
def _is_short_of(origin: Point, limits: Floats, place: Point) -> bool:
    """Tell whether `place` is nearer to `origin` than the `limits` to either side of it."""
    turn = math.atan2(place[1] - origin[1], place[0] - origin[0]) / math.tau + 1
    beam = int(turn * len(limits))
    limit = min(limits[beam % len(limits)], limits[(beam + 1) % len(limits)])
    return squared_distance(origin, place) < limit**2


@inline_kernel
def _is_in_sight_from_aside(walls: Walls, viewpoint: Point, place: Point, metres: float) -> bool:
    scale = metres / max(math.sqrt(squared_distance(viewpoint, place)), 1e-9)
    x, y = scale * (viewpoint[1] - place[1]), scale * (place[0] - viewpoint[0])
    return (
        wall_between(walls, place, (viewpoint[0] + x, viewpoint[1] + y)) == NO_WALL
        and wall_between(walls, place, (viewpoint[0] - x, viewpoint[1] - y)) == NO_WALL
    )


@inline_kernel
def _direction(viewpoint: Point, place: Point) -> int:
    # The axes lie in the middle of a direction, as a robot often drives along one.
    width = SECTORS // DIRECTIONS
    return (sector_of(viewpoint, place) + width // 2) // width % DIRECTIONS


@kernel
def _find_directions(viewpoints: Floats, places: Floats, directions: Indices) -> None:
    for number in range(len(places)):
        directions[number] = _direction(point_at(viewpoints, number), point_at(places, number))
