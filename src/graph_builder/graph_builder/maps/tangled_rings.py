"""Refuses rings that are so tangled that mending them would all but never end."""

import numpy as np

from graph_builder.kernels import Floats
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_CROSSINGS, MOST_OVERLAPS

_SAMPLED_SIDES = 100
# Mending compares every two sides whose bounding boxes overlap.
# A few long walls may overlap many, but not every fifth side.
_MOST_SPRAWLING = _SAMPLED_SIDES // 5


def require_untangled(rings: list[Floats]) -> None:
    """Refuse `rings` whose sides cross too often, as judged from a sample of the sides."""
    if sum(map(len, rings)) ** 2 / 2 <= MOST_CROSSINGS:
        return
    tails = np.concatenate(rings)
    ends, following = np.cumsum([len(ring) for ring in rings]), np.arange(1, len(tails) + 1)
    following[ends - 1] = np.r_[0, ends[:-1]]
    heads = tails[following]
    (left, bottom), (right, top) = (
        extreme(tails, heads).T.copy() for extreme in (np.minimum, np.maximum)
    )
    sample, scale = np.random.default_rng(0).integers(len(tails), size=_SAMPLED_SIDES), len(tails)
    sprawling, crossings = 0, 0.0
    for side in sample:
        near = (left <= right[side]) & (right >= left[side])
        near = np.flatnonzero(near & (bottom <= top[side]) & (top >= bottom[side]))
        own, others = (tails[side], heads[side]), (tails[near], heads[near])
        crossing = _parts(own, others) & _parts(others, own)
        sprawling += len(near) * scale / 2 > MOST_OVERLAPS
        crossings += np.count_nonzero(crossing) * scale / len(sample) / 2
        if crossings > MOST_CROSSINGS:
            raise InputError(
                f"its rings are too tangled: the limit is about {MOST_CROSSINGS:,} crossings; "
                "check that each ring lists its points in order"
            )
        if sprawling > _MOST_SPRAWLING:
            raise InputError(
                f"its rings are too jagged: the limit is about {MOST_OVERLAPS:,} pairs of sides "
                "whose bounding boxes overlap; smooth the outline, or give it fewer vertices"
            )


def _parts(line: tuple[Floats, Floats], points: tuple[Floats, Floats]) -> np.ndarray:
    """Tell whether the two `points` lie on opposite sides of the `line`."""
    across, up = (line[1] - line[0]).T
    first, second = (
        across * (point - line[0]).T[1] - up * (point - line[0]).T[0] for point in points
    )
    return first * second < 0
