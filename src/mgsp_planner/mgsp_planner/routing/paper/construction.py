"""Greedy randomised construction (the paper's Algorithm 2)."""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Flags, Floats, inline_kernel, kernel
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.pieces import Routes, pack_routes, retime, unpack_routes
from mgsp_planner.routing.problem import Problem, Travel, Vertices, travel_time
from mgsp_planner.routing.shortlist import NOTHING, Shortlists, clear, empty_shortlists, offer

_KAPPA = 2
_SLICE = 500_000  # Pairs priced between looks at the clock.


class _Growth(NamedTuple):
    waiting: Flags
    discounts: Floats  # by vertex, on its arrival time
    luck: Floats  # in [0, 1), one number a step
    offers: Shortlists  # each route's cheapest vertices, kept until one of them is taken
    pool: Shortlists  # one row: the cheapest of all offers, as indices into their flat array


def construct(
    problem: Problem, rng: np.random.Generator | None, countdown: Countdown, *, weighted: bool
) -> Routes:
    """Return routes grown by appending, at each step, one of the cheapest route-vertex pairs.

    A pair costs its arrival time, which a `weighted` construction divides by 1 + the vertex's
    fraction of all weight. Without an `rng`, the very cheapest pair is taken. If time runs out, the
    vertices that are left are dealt out as they come.
    """
    team, left, total = len(problem.starts), len(problem.to_visit()), problem.weights.sum()
    growth = _Growth(
        waiting=np.isin(np.arange(problem.size), problem.starts, invert=True),
        discounts=1 / (1 + problem.weights / total)
        if weighted and total
        else np.ones(problem.size),
        luck=np.zeros(left) if rng is None else rng.random(left),
        offers=empty_shortlists(team, _KAPPA),
        pool=empty_shortlists(1, _KAPPA),
    )
    routes = pack_routes(problem, [[start] for start in problem.starts])
    while left and countdown.running():
        left = _grow(routes, growth, np.flatnonzero(growth.waiting), problem.travel)
    if left:
        fractions = np.array_split(np.flatnonzero(growth.waiting), team)
        begun = unpack_routes(routes)
        return pack_routes(
            problem, [begun[route] + fractions[route].tolist() for route in range(team)]
        )
    return routes


@kernel
def _grow(routes: Routes, growth: _Growth, candidates: Vertices, travel: Travel) -> int:
    """Append a slice of the waiting `candidates`, and return how many are then left."""
    team, left, offers = len(routes.sizes), len(candidates), growth.offers
    work = 0
    while left and work < _SLICE:
        clear(growth.pool, 0)
        for route in range(team):
            if _is_stale(growth, route):
                _renew_offers(routes, route, growth, candidates, travel)
                work += len(candidates)
            for rank in range(_KAPPA):
                offer(growth.pool, 0, route * _KAPPA + rank, offers.costs[route, rank])
        pick = int(growth.luck[left - 1] * min(left * team, _KAPPA))
        route, rank = divmod(growth.pool.items[0, pick], _KAPPA)
        vertex, position = offers.items[route, rank], routes.sizes[route]
        routes.stops[route, position].vertex = vertex
        routes.sizes[route] += 1
        retime(routes, route, position, travel)
        growth.waiting[vertex] = False
        left -= 1
    return left


@inline_kernel
def _is_stale(growth: _Growth, route: int) -> bool:
    for rank in range(_KAPPA):
        vertex = growth.offers.items[route, rank]
        if vertex == NOTHING or not growth.waiting[vertex]:
            return True
    return False


@inline_kernel
def _renew_offers(
    routes: Routes, route: int, growth: _Growth, candidates: Vertices, travel: Travel
) -> None:
    end = routes.stops[route, routes.sizes[route] - 1]
    clear(growth.offers, route)
    for vertex in candidates:
        if growth.waiting[vertex]:
            arrival = end.arrival + travel_time(travel, end.vertex, vertex)
            offer(growth.offers, route, vertex, arrival * growth.discounts[vertex])
