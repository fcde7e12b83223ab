"""The order of one vehicle's stops that makes its closed tour short.

A few stops go to the routing solver's exact method. Its annealer suits the problem badly, since
the penalty that closes the tour upsets its temperatures, so longer tours have a move of their own.
"""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, LongIndices, inline_kernel, kernel
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import Rng, accepts, below, new_rng
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve

MOST_EXACT = 13  # stops, which take about 5 ms
_TINY_WEIGHT = 1e-13  # a weight too small to matter beside 1
_ITERATION = 1000  # tried moves for each stop
_NEIGHBOURS = 10
_ONE_FAR_IN = 16
# In mean legs of the tour as it stands. The last stages only descend.
_TEMPERATURES = np.r_[np.geomspace(0.4, 0.02, 96), np.zeros(4)]


class _Ring(NamedTuple):
    stops: LongIndices  # by position
    positions: LongIndices  # by stop


def shortest_order(
    distances: Floats, *, iterations: int, seed: int, countdown: Countdown
) -> list[int]:
    """Return the rows of the symmetric `distances` as a tour from 0, no longer than 0, 1, 2..."""
    size = len(distances)
    if size <= 3 or not distances.any():
        return list(range(size))
    if size <= MOST_EXACT:
        return _exact_order(distances)
    return _annealed_order(distances, iterations * _ITERATION * size, new_rng(seed), countdown)


def tour_length(distances: Floats, order: list[int] | LongIndices) -> float:
    """Return the length of the closed tour in this `order`."""
    return float(distances[order, np.roll(order, -1)].sum())


def _exact_order(distances: Floats) -> list[int]:
    """Route to a copy of the start that has all the weight, and is too costly to leave again."""
    size = len(distances)
    stops = [*range(size), 0]
    times = distances[np.ix_(stops, stops)] / distances.max()
    times[size] = 2 * size / _TINY_WEIGHT
    problem = Problem.from_matrix(times, [0], [_TINY_WEIGHT] * size + [1.0])
    return solve(problem, method="exact", threads=1).routes[0][:-1]


def _annealed_order(distances: Floats, work: int, rng: Rng, countdown: Countdown) -> list[int]:
    size = len(distances)
    near = np.array([np.argsort(row, kind="stable")[: _NEIGHBOURS + 1].copy() for row in distances])
    ring = _Ring(np.arange(size, dtype=np.int64), np.arange(size, dtype=np.int64))
    best = ring.stops.copy()
    least = length = tour_length(distances, best)
    for temperature in _TEMPERATURES:
        if not countdown.running():
            break
        _anneal(ring, distances, near, temperature * length / size, work // len(_TEMPERATURES), rng)
        length = tour_length(distances, ring.stops)
        if length < least:
            best, least = ring.stops.copy(), length
    return np.roll(best, -best.argmin()).tolist()


@kernel
def _anneal(
    ring: _Ring, distances: Floats, near: LongIndices, temperature: float, tries: int, rng: Rng
) -> None:
    """Try 2-opt moves, and where one fails, a second that breaks its closing leg again."""
    size = len(ring.stops)
    for _ in range(tries):
        first, way = below(rng, size), 2 * below(rng, 2) - 1
        second = _pick(near, first, rng)
        loose, closing = _beside(ring, first, way), _beside(ring, second, way)
        if second == first or second == loose or closing == first:  # noqa: SIM109
            continue
        rise = distances[first, second] - distances[first, loose] - distances[second, closing]
        if accepts(rng, rise + distances[loose, closing], temperature):
            _relink(ring, first, loose, second)
            continue
        third = _pick(near, closing, rng)
        if third == closing or third == loose or third == second:  # noqa: SIM109
            continue
        # The first move reverses the stops from `loose` to `second`.
        turned = _steps(ring, loose, third, way) < _steps(ring, loose, second, way)
        last = _beside(ring, third, way if turned else -way)
        rise += distances[closing, third] - distances[third, last] + distances[loose, last]
        if accepts(rng, rise, temperature):
            _relink(ring, first, loose, second)
            _relink(ring, closing, loose, third)


@kernel
def _relink(ring: _Ring, stop: int, old: int, new: int) -> None:
    """Give `stop` the neighbour `new` for `old`, by reversing the shorter side of the ring."""
    size = len(ring.stops)
    head, tail = (old, new) if _beside(ring, stop, 1) == old else (new, old)
    low, count = ring.positions[head], _steps(ring, head, tail, 1) + 1
    if 2 * count > size:
        low, count = low + count, size - count
    for offset in range(count // 2):
        here, there = _wrap(low + offset, size), _wrap(low + count - 1 - offset, size)
        ring.stops[here], ring.stops[there] = ring.stops[there], ring.stops[here]
        ring.positions[ring.stops[here]], ring.positions[ring.stops[there]] = here, there


@inline_kernel
def _pick(near: LongIndices, stop: int, rng: Rng) -> int:
    if below(rng, _ONE_FAR_IN) == 0:
        return below(rng, len(near))
    return near[stop, below(rng, near.shape[1])]


@inline_kernel
def _beside(ring: _Ring, stop: int, way: int) -> int:
    return ring.stops[_wrap(ring.positions[stop] + way, len(ring.stops))]


@inline_kernel
def _steps(ring: _Ring, origin: int, goal: int, way: int) -> int:
    return _wrap((ring.positions[goal] - ring.positions[origin]) * way, len(ring.stops))


@inline_kernel
def _wrap(position: int, size: int) -> int:
    """Return `position % size` for one that is less than a lap out, without a slow division."""
    if position < 0:
        return position + size
    return position - size if position >= size else position
