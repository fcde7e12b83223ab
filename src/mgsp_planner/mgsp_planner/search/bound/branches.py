"""The most that a team can have seen by a time, by the driving that the map's branches force."""

from collections.abc import Sequence

import numpy as np

from graph_builder.kernels import Floats, LongIndices, inline_kernel, kernel
from mgsp_planner.search.bound.depths import NO_BRANCH, Lattice
from mgsp_planner.search.bound.lookouts import Lookouts

# So many limits on the distance from the starts are tried, each with these prices of a metre. The
# prices are multiples of what all samples are worth, over the team's way to the furthest.
_LIMITS = 12
_PRICES = np.geomspace(0.01, 3, 20)


def most_seen(
    lattice: Lattice, lookouts: Lookouts, chances: Floats, speeds: Sequence[float], times: Floats
) -> Floats:
    """Return a limit on the sum of the samples' `chances` that is seen by each of the `times`."""
    furthest = lookouts.distances[np.isfinite(lookouts.distances)].max(initial=0) or 1.0
    limits = furthest * np.arange(1, _LIMITS + 1) / _LIMITS
    prices = _PRICES / (len(speeds) * furthest)
    # The events are the samples and the forks, the deepest first, and a branch before its parent.
    forks = len(lattice.parents) - 1
    branches = np.r_[lookouts.branches, np.arange(forks)]
    depths = np.r_[lookouts.depths, lattice.forks[:forks]]
    parents = np.r_[np.full(len(chances), NO_BRANCH), lattice.parents[:forks]]
    order = np.lexsort((parents, branches, -depths))
    events = np.column_stack([branches, parents])[order].astype(np.int64)
    worths, reached = np.empty((forks + 1, len(speeds) + 1)), np.empty(forks + 1)
    most = np.full(len(times), np.inf)
    for limit in (*limits[:-1], np.inf):
        gains = np.r_[chances * (lookouts.distances <= limit), np.zeros(forks)][order]
        profits = [
            _profit(events, depths[order], gains, price, worths, reached) for price in prices
        ]
        lines = np.array(profits)[:, None] + prices[:, None] * sum(speeds) * times
        most = np.where(max(speeds) * times <= limit, np.minimum(most, lines.min(axis=0)), most)
    return most


@kernel
def _profit(
    events: LongIndices,
    depths: Floats,
    gains: Floats,
    price: float,
    worths: Floats,
    reached: Floats,
) -> float:
    """Return the most that the team gains from samples, less the `price` of each metre it drives.

    A row of `worths` has that for the part of a branch beyond the depth that it has `reached`, if
    up to 0, 1, 2 or more robots stay there. With none, one may go in and come back.
    """
    for branch in range(len(reached)):
        reached[branch] = -1.0
    for event in range(len(events)):
        branch, parent, depth = events[event, 0], events[event, 1], depths[event]
        if not gains[event] and (parent == NO_BRANCH or reached[branch] < 0):
            continue
        _rise(worths, reached, branch, depth, price)
        if parent != NO_BRANCH:
            _rise(worths, reached, parent, depth, price)
        for robots in range(worths.shape[1] - 1, -1, -1):
            if parent == NO_BRANCH:
                worths[branch, robots] += gains[event]
                continue
            best = 0.0
            for own in range(robots + 1):
                best = max(best, worths[branch, own] + worths[parent, robots - own])
            worths[parent, robots] = best
    _rise(worths, reached, len(reached) - 1, 0.0, price)
    return worths[len(reached) - 1, worths.shape[1] - 1]


@inline_kernel
def _rise(worths: Floats, reached: Floats, branch: int, depth: float, price: float) -> None:
    """Charge a branch for the way from `depth` to where it had reached."""
    cost, fewer = price * (reached[branch] - depth), 0.0
    for robots in range(worths.shape[1]):
        if reached[branch] >= 0:
            fewer = max(fewer, worths[branch, robots] - cost * (robots if robots else 2))
        worths[branch, robots] = fewer
    reached[branch] = depth
