"""Evenly spread random points, which measure an area far better than independent ones."""

import math
from collections.abc import Callable, Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from graph_builder.kernels import Floats
from mgsp_base.errors import InputError

# With a prior, samples are picked from this many times as many points.
_CANDIDATES_EACH = 12
# A lattice with more points than the first is made in blocks of the second.
_WHOLE_LATTICE, _BLOCK = 4_000_000, 4096
_HILBERT_BITS = 12


def scatter(region: shapely.Geometry, count: int, random: np.random.Generator) -> Floats:
    """Return about `count` points in `region`: one in each square of a lattice, anywhere in it."""
    spacing = math.sqrt(region.area / count)
    points = []
    for part in shapely.get_parts(region):
        for corners in lattice_blocks(part, spacing):
            tried = corners + random.random(corners.shape) * spacing
            points.append(tried[shapely.contains_xy(part, *tried.T)])
    return np.vstack(points)


def lattice_blocks(region: shapely.Geometry, spacing: float) -> Iterator[Floats]:
    """Yield in blocks the corners of the squares that cover `region`, and of some beside it.

    A thin or scattered region costs far less than its bounding box would.
    """
    left, bottom, right, top = region.bounds
    shapely.prepare(region)
    blocks = [(np.arange(left, right, spacing), np.arange(bottom, top, spacing))]
    most = _WHOLE_LATTICE
    while blocks:
        xs, ys = blocks.pop()
        if len(xs) * len(ys) <= most:
            yield np.column_stack([axis.ravel() for axis in np.meshgrid(xs, ys)])
            continue
        most = _BLOCK
        if len(xs) > len(ys):
            halves = [(half, ys) for half in np.array_split(xs, 2)]
        else:
            halves = [(xs, half) for half in np.array_split(ys, 2)]
        for x, y in halves:
            if region.intersects(shapely.box(x[0], y[0], x[-1] + spacing, y[-1] + spacing)):
                blocks.append((x, y))


def scatter_by(
    weights_at: Callable[[Floats], Floats],
    region: shapely.Geometry,
    count: int,
    random: np.random.Generator,
) -> Floats:
    """Return `count` points in `region` that are as dense as a prior's weights are high."""
    points = scatter(region, _CANDIDATES_EACH * count, random)
    points = points[order_by_place(points, 64)]
    weights = weights_at(points).cumsum()
    if not weights[-1] > 0:
        raise InputError("the prior is 0 wherever the robots can look; check where it lies")
    return points[
        np.searchsorted(weights, (np.arange(count) + random.random()) / count * weights[-1])
    ]


def resample(points: Floats, weights: Floats, count: int) -> tuple[NDArray[np.int64], Floats]:
    """Draw `count` of the `points`, evenly spread by `weights`. Return which, and how often.

    A point that is drawn several times is returned once.
    """
    if not weights.any():
        return np.empty(0, np.int64), weights[:0]
    order = _along_hilbert_curve(points)
    totals = weights[order].cumsum()
    drawn = np.searchsorted(totals, (np.arange(count) + 0.5) / count * totals[-1])
    chosen, times = np.unique(order[drawn], return_counts=True)
    return chosen, times.astype(float)


def _along_hilbert_curve(points: Floats) -> NDArray[np.int64]:
    """Return an order in which neighbours follow each other, so every nth is evenly spread."""
    low, last = points.min(axis=0), 2**_HILBERT_BITS - 1
    x, y = ((points - low) * (last / (np.ptp(points, axis=0).max() or 1))).astype(np.int32).T
    marks = np.zeros(len(points), np.int32)
    for bit in reversed(range(_HILBERT_BITS)):
        right, top = (x >> bit) & 1, (y >> bit) & 1
        marks = 4 * marks + ((3 * right) ^ top)
        # The two lower quarters hold the curve mirrored in one of the diagonals.
        mirror, swap = (right & ~top) * last, (x ^ y) * (1 - top)
        x, y = x ^ mirror ^ swap, y ^ mirror ^ swap
    return marks.argsort(kind="stable")


def order_by_place(points: Floats, group: int) -> NDArray[np.int64]:
    """Return an order of `points` in which each run of `group` is a compact patch."""
    order = np.arange(len(points), dtype=np.int64)
    # A patch carries its own coordinates along, so that they stay close together in memory.
    patches = [(order, *np.array(points.T))] if len(points) > group else []
    while patches:
        patch, x, y = patches.pop()
        half = group * math.ceil(len(patch) / group / 2)
        split = (y if y.max() - y.min() > x.max() - x.min() else x).argpartition(half)
        patch[:], x, y = patch[split], x[split], y[split]
        halves = (patch[:half], x[:half], y[:half]), (patch[half:], x[half:], y[half:])
        patches += [half for half in halves if len(half[0]) > group]
    return order
