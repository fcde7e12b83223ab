"""Unseen samples, gathered into patches that a person could go and look at."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from graph_builder.kernels import Floats

_MOST_PLACES = 100


class UnseenPatch(NamedTuple):
    """A patch that is unseen: a point in it, and the `probability` that the object is there."""

    x: float
    y: float
    probability: float


def likeliest_places(
    points: Floats, out_of: float, gap: float, missed: Floats | None = None
) -> list[UnseenPatch]:
    """Return the largest patches of `points`, the largest first, that are about `gap` apart.

    The points are some `out_of` a number of equally likely ones. If each was `missed` by some
    chance, the patches are of those with more than the mean.
    """
    if not len(points):
        return []
    chances = np.ones(len(points)) if missed is None else missed
    is_likely = chances >= min(chances.mean(), chances.max())
    points, chances = points[is_likely], chances[is_likely]
    cells = tuple(((points - points.min(axis=0)) / gap).astype(int).T)
    held = np.zeros(np.max(cells, axis=1) + 1, dtype=bool)
    held[cells] = True
    patch_of = ndimage.label(held, np.ones((3, 3)))[0][cells]
    sizes, places = np.bincount(patch_of, chances), []
    for patch in np.argsort(-sizes, kind="stable")[: min(len(sizes) - 1, _MOST_PLACES)]:
        members = points[patch_of == patch]
        x, y = members[np.hypot(*(members - members.mean(axis=0)).T).argmin()].tolist()
        places.append(UnseenPatch(x, y, float(sizes[patch] / out_of)))
    return places
