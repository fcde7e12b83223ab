"""Evenly spread random points, which measure an area far better than independent ones."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from graph_builder.errors import InputError
from graph_builder.kernels import Floats
from graph_builder.prior import Prior

# With a prior, samples are picked from this many times as many points.
_CANDIDATES_EACH = 12


def scatter(region: shapely.Geometry, count: int, random: np.random.Generator) -> Floats:
    """Return about `count` points in `region`: one in each square of a lattice, anywhere in it."""
    spacing = math.sqrt(region.area / count)
    points = []
    for part in shapely.get_parts(region):
        left, bottom, right, top = part.bounds
        x, y = np.meshgrid(np.arange(left, right, spacing), np.arange(bottom, top, spacing))
        tried = np.column_stack([x.ravel(), y.ravel()]) + random.random((x.size, 2)) * spacing
        shapely.prepare(part)
        points.append(tried[shapely.contains_xy(part, *tried.T)])
    return np.vstack(points)


def scatter_by(
    prior: Prior, region: shapely.Geometry, count: int, random: np.random.Generator
) -> Floats:
    """Return `count` points in `region` that are as dense as the `prior` is high."""
    points = scatter(region, _CANDIDATES_EACH * count, random)
    points = points[order_by_place(points, 64)]
    weights = prior.weights_at(points).cumsum()
    if not weights[-1] > 0:
        raise InputError("the prior is 0 wherever the robots can look; check where it lies")
    return points[
        np.searchsorted(weights, (np.arange(count) + random.random()) / count * weights[-1])
    ]


def order_by_place(points: Floats, group: int) -> NDArray[np.int64]:
    """Return an order of `points` in which each run of `group` is a compact patch."""
    order = np.arange(len(points), dtype=np.int64)
    patches = [order]
    while patches:
        patch = patches.pop()
        if len(patch) > group:
            places = points[patch]
            half = group * math.ceil(len(patch) / group / 2)
            patch[:] = patch[places[:, np.ptp(places, axis=0).argmax()].argpartition(half)]
            patches += [patch[:half], patch[half:]]
    return order
