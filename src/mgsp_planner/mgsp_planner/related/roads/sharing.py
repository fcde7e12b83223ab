"""Shares the districts of one level among any number of vehicles, which the paper leaves open.

The districts' tours are strung together, and the string is cut into stretches. Each stretch is
served from the hand-over place of its first stop.
"""

from collections.abc import Callable, Sequence

import numpy as np

from graph_builder.kernels import Floats, LongIndices
from mgsp_planner.related.roads.districts import Assignment
from mgsp_planner.related.roads.shortest_paths import ROUNDING, ShortestPaths

_BISECTIONS = 50


def share(
    districts: Sequence[Assignment],
    vehicles: int,
    paths: ShortestPaths,
    order: Callable[[Floats], list[int]],
) -> list[Assignment]:
    """Return at most `vehicles` assignments. `order` makes a short tour from a distance matrix."""
    hand_overs = [district.stops[0] for district in districts]
    districts = [districts[at] for at in order(paths.between(hand_overs))]
    hand_overs = [district.stops[0] for district in districts]
    places = [place for district in districts for place in district.stops[1:]]
    homes = [at for at, district in enumerate(districts) for _ in district.stops[1:]]

    distances = paths.between(places + hand_overs)
    from_home = distances[len(places) :, : len(places)]
    along = np.r_[0, np.cumsum(distances.diagonal(1)[: len(places) - 1])]
    # Going further never shortens a tour. The running maximum makes that hold in rounding too.
    lengths = [
        np.maximum.accumulate(
            from_home[home, first] + (along[first:] - along[first]) + from_home[home, first:]
        )
        for first, home in enumerate(homes)
    ]
    return [
        Assignment(
            districts[0].level,
            (hand_overs[homes[first]], *places[first:end]),
            lengths[first][end - first - 1],
        )
        for first, end in cut(lengths, min(vehicles, len(places)))
    ]


def cut(lengths: Sequence[Floats], most: int) -> list[tuple[int, int]]:
    """Return at `most` so many stretches, with the least longest tour and then the least total.

    `lengths[first][more]` is the tour of the stop `first` and so many `more`, and never falls
    as they grow. A stretch is its first stop and the one after its last.
    """
    size = len(lengths)
    room = _room(lengths, _least_longest(lengths, most) * ROUNDING)
    # By the number of vehicles allowed, and the number of stops served.
    totals = np.full((most + 1, size + 1), np.inf)
    totals[:, 0] = 0
    last_firsts = np.zeros(totals.shape, np.int32)
    for first in range(size):
        offers = totals[:-1, first, None] + lengths[first][: room[first]]
        ends = np.s_[1:, first + 1 : first + 1 + room[first]]
        last_firsts[ends][offers < totals[ends]] = first
        totals[ends] = np.minimum(totals[ends], offers)
    stretches: list[tuple[int, int]] = []
    end = size
    while end:
        first = int(last_firsts[most - len(stretches), end])
        stretches.append((first, end))
        end = first
    return stretches[::-1]


def _least_longest(lengths: Sequence[Floats], most: int) -> float:
    size = len(lengths)
    too_short, enough = 0.0, float(lengths[0][-1])
    for _ in range(_BISECTIONS):
        limit = (too_short + enough) / 2
        furthest = np.maximum.accumulate(np.arange(size) + _room(lengths, limit))
        served = 0
        for _ in range(most):
            served = furthest[min(served, size - 1)]
        too_short, enough = (too_short, limit) if served == size else (limit, enough)
    return enough


def _room(lengths: Sequence[Floats], limit: float) -> LongIndices:
    """Return how many stops a stretch may have within `limit`, by its first stop."""
    return np.array([row.searchsorted(limit, "right") for row in lengths])
