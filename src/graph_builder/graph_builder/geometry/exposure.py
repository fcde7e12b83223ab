"""The chance that looks miss a target which they have in view.

A sensor detects at a rate that depends on the distance. A look of t seconds at the rate r misses
with the chance exp(-r t), whatever the other looks have done. The product r t is its exposure.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.geometry.visibility import (
    Sensor,
    VisibilityIndex,
    is_short_of,
    is_within,
    look,
    sector_at,
)
from graph_builder.geometry.walls import point_at, squared_distance
from graph_builder.kernels import Floats, Indices, kernel
from mgsp_base.pose import Point

# A target that is missed with a lower chance counts as seen, and is looked for no more.
_NEGLIGIBLE = 1e-7
# Rates are looked up in so many rings of equal width.
_RINGS = 256
_NEARLY_SURE = 0.9


class ScanLimits(NamedTuple):
    """How far from an `origin` a look goes, in directions evenly spread from the x axis."""

    origin: Point
    metres: Floats


_UNLIMITED = ScanLimits((0.0, 0.0), np.empty(0))


class _SensorArrays(NamedTuple):
    """Each sensor's range, its field of view, and its rate in each ring."""

    ranges: Floats
    widths: Floats
    rates: Floats


def rates_at(sensor: Sensor, distances: ArrayLike) -> Floats:
    """Return the detections a second at these `distances` in view. A sure one's are infinite."""
    metres, chances = np.transpose(sensor.detection or [(sensor.range, 1.0)])
    chance = np.interp(np.asarray(distances, float), metres, chances) * np.less_equal(
        distances, sensor.range
    )
    with np.errstate(divide="ignore"):
        return -np.log1p(-chance)


def peak_rate(sensor: Sensor) -> float:
    """Return a sensor's best rate, but no more than that of one which is nearly sure."""
    chance = max((chance for _, chance in sensor.detection), default=1.0)
    return -math.log1p(-min(chance, _NEARLY_SURE))


def expose(
    index: VisibilityIndex,
    missed: Floats,
    looks: Floats,
    sensors: Sequence[Sensor],
    limits: ScanLimits | None = None,
) -> Floats:
    """Lower the chance that each target is `missed`, and return how much each look took off all.

    The `looks` are rows of x, y, heading, seconds, and the number of one of the `sensors`.
    """
    arrays, gains = _arrays_of(tuple(sensors)), np.zeros(len(looks))
    (x, y), metres = limits or _UNLIMITED
    _expose(
        index._replace(sensor_range=float(arrays.ranges.max())),
        missed,
        np.array(looks, dtype=np.float64, order="C").reshape(-1, 5),
        arrays,
        ScanLimits((float(x), float(y)), metres),
        gains,
        (np.empty(len(missed), np.int32), np.empty(_RINGS)),
    )
    return gains


@lru_cache(maxsize=64)
def _arrays_of(sensors: tuple[Sensor, ...]) -> _SensorArrays:
    middles = (np.arange(_RINGS) + 0.5) / _RINGS
    return _SensorArrays(
        np.array([it.range for it in sensors], float),
        np.array([it.field_of_view for it in sensors], float),
        np.array([rates_at(it, middles * it.range) for it in sensors]),
    )


@kernel
def _expose(
    index: VisibilityIndex,
    missed: Floats,
    looks: Floats,
    sensors: _SensorArrays,
    limits: ScanLimits,
    gains: Floats,
    scratch: tuple[Indices, Floats],
) -> None:
    found, chances = scratch
    for number in range(len(looks)):
        sensor, seconds = int(looks[number, 4]), looks[number, 3]
        for ring, rate in enumerate(sensors.rates[sensor]):
            chances[ring] = 1.0 if rate == math.inf else -math.expm1(-rate * seconds)
        viewpoint, rings_a_metre, gain = (
            point_at(looks, number),
            _RINGS / sensors.ranges[sensor],
            0.0,
        )
        sector = sector_at(viewpoint, looks[number, 2], sensors.widths[sensor])
        for target in found[: look(index, viewpoint, found)]:
            place = point_at(index.targets, target)
            ring = int(math.sqrt(squared_distance(viewpoint, place)) * rings_a_metre)
            if ring >= _RINGS or not is_within(sector, place):
                continue
            if len(limits.metres) and not is_short_of(limits.origin, limits.metres, place):
                continue
            left = missed[target] * (1 - chances[ring])
            if left < _NEGLIGIBLE:
                left, index.wanted[target] = 0.0, False
            gain += missed[target] - left
            missed[target] = left
        gains[number] = gain
