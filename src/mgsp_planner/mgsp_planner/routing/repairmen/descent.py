"""The paper's six neighbourhoods, and one step of its descent through them.

Each move is an exchange. It is judged by the paper's equation 5: the cost, plus the penalty on the
one route that overruns its limit most.
"""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, LongIndices, inline_kernel, kernel
from mgsp_planner.routing.auto.exchanges import Exchange, Segment, Tours, make_exchange, outcome
from mgsp_planner.routing.penalty import Penalty, overrun, overrun_as, penalty_noise
from mgsp_planner.routing.pieces import Routes, noise
from mgsp_planner.routing.problem import Travel, travel_time

# In the paper's order. The first four stay within one route.
SWAP_ADJACENT, REMOVE_INSERT, SWAP, TWO_OPT, SWAP_TWO_ROUTES, INSERT_TWO_ROUTES = range(6)


class _Overruns(NamedTuple):
    amounts: Floats  # by route
    ranking: LongIndices  # the routes, worst first


def improve(tours: Tours, penalty: Penalty, travel: Travel) -> bool:
    """Make the best move of the first neighbourhood that improves, and tell if there was one."""
    amounts = np.empty(len(penalty.limits))
    _measure(tours.routes, penalty, travel, amounts)
    return _improve(tours, _Overruns(amounts, np.argsort(-amounts)), penalty, travel)


@kernel
def _measure(routes: Routes, penalty: Penalty, travel: Travel, amounts: Floats) -> None:
    for route in range(len(amounts)):
        amounts[route] = overrun(routes, route, penalty, travel)


@kernel
def _improve(tours: Tours, overruns: _Overruns, penalty: Penalty, travel: Travel) -> bool:
    routes, worst = tours.routes, overruns.amounts[overruns.ranking[0]]
    best, least = Exchange(Segment(0, 0, 0, False), Segment(0, 0, 0, False)), 0.0
    for kind in range(INSERT_TWO_ROUTES + 1):
        for route, size in enumerate(routes.sizes):
            for other in _partners(kind, route, len(routes.sizes)):
                elsewhere = _worst_elsewhere(overruns, route, other)
                error = noise(routes, route, other)
                error += penalty_noise(routes, route, other, penalty, travel)
                for here in range(1, size):
                    for there in _theres(routes, kind, route, here, other, travel):
                        exchange = _exchange(kind, route, here, other, there, size)
                        change, first, second = outcome(routes, exchange, travel)
                        after = max(
                            overrun_as(first, route, penalty, travel),
                            overrun_as(second, other, penalty, travel),
                        )
                        change += penalty.rate * (max(after, elsewhere) - worst)
                        if change < min(least, -error):
                            best, least = exchange, change
        if least < 0:
            make_exchange(tours, best, travel)
            return True
    return False


@inline_kernel
def _partners(kind: int, route: int, team: int) -> range:
    if kind <= TWO_OPT:
        return range(route, route + 1)
    return range(route + 1 if kind == SWAP_TWO_ROUTES else 0, team)


@inline_kernel
def _worst_elsewhere(overruns: _Overruns, route: int, other: int) -> float:
    for third in overruns.ranking:
        if third != route and third != other:
            return overruns.amounts[third]
    return 0.0


@inline_kernel
def _theres(routes: Routes, kind: int, route: int, here: int, other: int, travel: Travel) -> range:
    """Return the positions in `other` that a move pairs with the stop at `here`."""
    size = routes.sizes[other]
    if kind == SWAP_ADJACENT:
        return range(here + 1, min(here + 2, size))
    if kind == REMOVE_INSERT:
        farthest = _farthest(routes, route, here, travel)
        return range(farthest, min(farthest + 1, size - 1))
    if kind <= TWO_OPT:
        return range(here + 1, size)
    return range(1, 0 if other == route else size + (kind == INSERT_TWO_ROUTES))


@inline_kernel
def _farthest(routes: Routes, route: int, here: int, travel: Travel) -> int:
    stops, farthest, most = routes.stops[route], here, 0.0
    for position in range(1, routes.sizes[route]):
        distance = travel_time(travel, stops[here].vertex, stops[position].vertex)
        if distance > most:
            farthest, most = position, distance
    return farthest


@inline_kernel
def _exchange(kind: int, route: int, here: int, other: int, there: int, size: int) -> Exchange:
    if kind == REMOVE_INSERT:
        return Exchange(Segment(route, there, there + 1, False), Segment(route, size, size, False))
    if kind == TWO_OPT:
        end = there + 1
        return Exchange(Segment(route, here, end, True), Segment(route, end, end, False))
    taken = Segment(other, there, there + (kind != INSERT_TWO_ROUTES), False)
    return Exchange(Segment(route, here, here + 1, False), taken)
