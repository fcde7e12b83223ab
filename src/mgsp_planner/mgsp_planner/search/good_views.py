"""Lets the optimiser, whose looks are independent, plan for misses that repeat.

For each sample and direction, it is drawn how much exposure a view would take to detect it. Views
that cannot give that much are struck from the roadmap, and the others detect soon. On average over
the samples, that is the model of `graph_builder.geometry.exposure`.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.exposure import directions_between
from graph_builder.geometry.sensors import Sensor
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Flags, Floats, Indices
from mgsp_planner.search.robot_start import RobotStart

# Rates are kept for so many rings of equal width, up to a rate that is as good as sure.
_RINGS, _SURE = 64, 30.0
_GOLDEN = (math.sqrt(5) - 1) / 2


def good_views(
    team_roadmap: TeamRoadmap, starts: Sequence[RobotStart], used: NDArray[np.float32]
) -> tuple[TeamRoadmap, list[Sensor]]:
    """Return the roadmap with only the views that can detect, and each robot's sensor in those.

    The samples have `used` so much exposure in vain from each direction. Robots that share a
    roadmap get the views of the weakest among them.
    """
    layers = [team_roadmap.layer_of(start.node) for start in starts]
    sensors = [start.robot.sensor for start in starts]
    ranked = sorted(zip(layers, sensors, strict=True), key=lambda pair: _strength(pair[1]))
    weakest, samples = dict(reversed(ranked)), team_roadmap.samples
    # Neighbours follow each other, and get draws that are evenly spread.
    random = np.random.default_rng(round(float(used.sum())))
    spread = random.random(used.shape[1]) + np.outer(range(len(samples)), _steps(used.shape[1]))
    needed, aside = used - np.log1p(-(spread % 1)), random.random(used.shape) - 0.5
    totals, counts = np.zeros((2, len(team_roadmap.roadmaps), _RINGS))

    def keep(layer: int, viewpoints: Floats, seen: Indices) -> Flags:
        sensor = weakest.get(layer)
        if sensor is None or not sensor.may_miss:
            return np.ones(len(seen), bool)
        places = samples.take(seen, axis=0)
        cells = seen * used.shape[1] + directions_between(viewpoints, places)
        across, up = (places - viewpoints).T
        rings = (
            (np.sqrt(across**2 + up**2) * (_RINGS / sensor.range)).astype(int).clip(max=_RINGS - 1)
        )
        if sensor.model is None:
            rates = sensor.rates_at(_middles(sensor)).take(rings)
            return rates > needed.take(cells) / sensor.view_time
        yaws = np.arctan2(up, across) + sensor.field_of_view * aside.take(cells)
        rates = sensor.rates(np.column_stack([viewpoints, yaws]), places)
        is_good = rates > needed.take(cells) / sensor.view_time
        totals[layer] += np.bincount(rings[is_good], rates[is_good].clip(max=_SURE), _RINGS)
        counts[layer] += np.bincount(rings[is_good], minlength=_RINGS)
        return is_good

    narrowed, mean_rates = team_roadmap.narrowed(keep), totals / counts.clip(min=1)
    return narrowed, [
        _in_a_good_view(
            sensor, sensor.rates_at(_middles(sensor)) if sensor.model is None else mean_rates[layer]
        )
        for layer, sensor in zip(layers, sensors, strict=True)
    ]


def _strength(sensor: Sensor) -> tuple[bool, bool, float]:
    return sensor.model is None, not sensor.may_miss, sensor.peak_rate


def _steps(count: int) -> Floats:
    """Return steps whose multiples fill the unit interval evenly, each in an order of its own."""
    return np.r_[_GOLDEN, np.sqrt([2, 3, 7, 11, 13, 19, 23, 29, 31, 41, 43])][:count] % 1


def _middles(sensor: Sensor) -> Floats:
    return (np.arange(_RINGS, dtype=np.float64) + 0.5) * (sensor.range / _RINGS)


def _in_a_good_view(sensor: Sensor, rates: Floats) -> Sensor:
    """Return a sensor that takes as long on average as this one does, given that it detects."""
    if not sensor.may_miss:
        return sensor
    if math.isfinite(limit := sensor.view_time):
        rates = rates.clip(1e-4 / limit, _SURE / min(limit, 1))
        rates = 1 / (1 / rates - limit / np.expm1((rates * limit).clip(max=_SURE)))
    table = zip(_middles(sensor).tolist(), (-np.expm1(-rates)).tolist(), strict=True)
    return Sensor(sensor.range, sensor.field_of_view, tuple(table))
