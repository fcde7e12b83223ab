"""Chains of 2-opt moves in the manner of Lin and Kernighan (the paper's Algorithm 5).

Nearly every chain fails, so none is carried out on trial. After a few reversals a route is a short
list of spans of the untouched route, and joining these prices it whatever its length.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import inline_kernel, kernel
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.moves import TWO_OPT, Move, make_move
from mgsp_planner.routing.pieces import Routes, backward, forward, join, noise, prefix, route_cost
from mgsp_planner.routing.problem import Travel, travel_time
from mgsp_planner.routing.shortlist import NOTHING, Shortlists, clear, empty_shortlists, offer

_ALPHA = 20  # The most moves in a chain.
_BREADTH = 5  # Neighbours tried at each of the first `_BROAD_DEPTHS`; later ones try only one.
_BROAD_DEPTHS = 4
_SLICE = 100  # Seeds tried between looks at the clock.

_Integers = NDArray[np.int64]


class _Chain(NamedTuple):
    """The state of the backtracking, by depth. Depth 0 is the untouched route."""

    pivots: _Integers  # the vertex that the next move joins to a neighbour
    tried: _Integers  # how many of the pivot's neighbours have been tried
    lows: _Integers  # the next move reverses the positions from `lows` to `highs`
    highs: _Integers
    ends: _Integers  # where each span begins and ends in the untouched route, span after span
    end_counts: _Integers


class _Surroundings(NamedTuple):
    """By vertex: its position in its route, and its nearest vertices there once asked for."""

    positions: _Integers
    nearest: Shortlists


def intensify(routes: Routes, travel: Travel, countdown: Countdown) -> None:
    """Improve each route until no chain from any of its stops can, or time runs out."""
    size = len(routes.weights)
    around = _Surroundings(np.zeros(size, np.int64), empty_shortlists(size, _BREADTH))
    pivots, tried, lows, highs, end_counts = np.zeros((5, _ALPHA + 1), np.int64)
    # Each move cuts at most two spans in two.
    ends = np.zeros((_ALPHA + 1, 2 * (2 * _ALPHA + 1)), np.int64)
    chain = _Chain(pivots, tried, lows, highs, ends, end_counts)
    for route, route_size in enumerate(routes.sizes):
        # Robots may share a start, whose neighbours differ from one route to the next.
        clear(around.nearest, routes.stops["vertex"][route, 0])
        seed = 0
        while seed < route_size and countdown.running():
            seed = _try_seeds(routes, route, seed, chain, around, travel)


@kernel
def _try_seeds(
    routes: Routes, route: int, seed: int, chain: _Chain, around: _Surroundings, travel: Travel
) -> int:
    """Try a slice of the positions from `seed` on, and return the one to go on with."""
    for position in range(routes.sizes[route]):
        around.positions[routes.stops[route, position].vertex] = position
    for position in range(seed, min(seed + _SLICE, routes.sizes[route])):
        length = _find_chain(routes, route, position, chain, around, travel)
        for depth in range(length):
            make_move(
                routes, Move(TWO_OPT, route, chain.lows[depth], route, chain.highs[depth]), travel
            )
        if length:
            return 0
    return seed + _SLICE


@inline_kernel
def _find_chain(
    routes: Routes, route: int, seed: int, chain: _Chain, around: _Surroundings, travel: Travel
) -> int:
    """Return the length of the first chain from `seed` that improves the route, or 0."""
    target = route_cost(routes, route) - noise(routes, route, route)
    chain.pivots[0], chain.tried[0] = routes.stops[route, seed].vertex, 0
    chain.ends[0, 0], chain.ends[0, 1], chain.end_counts[0] = 0, routes.sizes[route] - 1, 2
    depth = 0
    while depth >= 0:
        pivot, rank = chain.pivots[depth], chain.tried[depth]
        if depth == _ALPHA or rank == (_BREADTH if depth < _BROAD_DEPTHS else 1):
            depth -= 1
            continue
        chain.tried[depth] += 1
        neighbour = _neighbour(routes, route, pivot, rank, around.nearest, travel)
        if neighbour == NOTHING or _was_joined(chain, depth, neighbour):
            continue
        here = _follow(chain, depth, around.positions[pivot])
        there = _follow(chain, depth, around.positions[neighbour])
        if abs(here - there) == 1:
            continue
        chain.lows[depth], chain.highs[depth] = min(here, there) + 1, max(here, there)
        _reverse_spans(chain, depth, routes.sizes[route] - 1)
        depth += 1
        if _chain_cost(routes, route, chain, depth, travel) < target:
            return depth
        chain.pivots[depth], chain.tried[depth] = neighbour, 0
    return 0


@inline_kernel
def _neighbour(
    routes: Routes, route: int, vertex: int, rank: int, nearest: Shortlists, travel: Travel
) -> int:
    if nearest.items[vertex, 0] == NOTHING:
        for position in range(routes.sizes[route]):
            other = routes.stops[route, position].vertex
            if other != vertex:
                offer(nearest, vertex, other, travel_time(travel, vertex, other))
    return nearest.items[vertex, rank]


@inline_kernel
def _was_joined(chain: _Chain, depth: int, vertex: int) -> bool:
    joined = False
    for earlier in range(1, depth + 1):
        joined |= chain.pivots[earlier] == vertex
    return joined


@inline_kernel
def _follow(chain: _Chain, depth: int, position: int) -> int:
    """Return where the chain's first `depth` moves take the stop at `position`."""
    for earlier in range(depth):
        if chain.lows[earlier] <= position <= chain.highs[earlier]:
            position = chain.lows[earlier] + chain.highs[earlier] - position
    return position


@inline_kernel
def _reverse_spans(chain: _Chain, depth: int, last: int) -> None:
    """Write the spans that the move at `depth` leaves, in a route that ends at position `last`."""
    low, high, row = chain.lows[depth], chain.highs[depth], depth + 1
    chain.end_counts[row] = 0
    left = _copy_spans(chain, depth, 0, low - 1)
    right = _copy_spans(chain, depth, low, high) - 1
    # Reversing the list of ends turns round both the order of the spans and each span.
    while left < right:
        chain.ends[row, left], chain.ends[row, right] = (
            chain.ends[row, right],
            chain.ends[row, left],
        )
        left, right = left + 1, right - 1
    _copy_spans(chain, depth, high + 1, last)


@inline_kernel
def _copy_spans(chain: _Chain, depth: int, low: int, high: int) -> int:
    """Append the spans from position `low` to `high` to the next depth, and count its ends."""
    count, offset = chain.end_counts[depth + 1], 0
    for index in range(0, chain.end_counts[depth], 2):
        begin, end = chain.ends[depth, index], chain.ends[depth, index + 1]
        step, reach = (1 if end >= begin else -1), abs(end - begin)
        first, last = max(low - offset, 0), min(high - offset, reach)
        if first <= last:
            chain.ends[depth + 1, count] = begin + step * first
            chain.ends[depth + 1, count + 1] = begin + step * last
            count += 2
        offset += reach + 1
    chain.end_counts[depth + 1] = count
    return count


@inline_kernel
def _chain_cost(routes: Routes, route: int, chain: _Chain, depth: int, travel: Travel) -> float:
    head = prefix(routes, route, chain.ends[depth, 1])
    for index in range(2, chain.end_counts[depth], 2):
        begin, end = chain.ends[depth, index], chain.ends[depth, index + 1]
        if begin <= end:
            head = join(head, forward(routes, route, begin, end), travel)
        else:
            head = join(head, backward(routes, route, end, begin), travel)
    return head.cost
