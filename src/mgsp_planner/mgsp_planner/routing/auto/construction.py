"""Greedy randomised starts, from the near-neighbour lists."""

import math

from graph_builder.kernels import Indices, inline_kernel, kernel
from mgsp_planner.optimisation.rng import Rng, uniform
from mgsp_planner.routing.auto.exchanges import Tours
from mgsp_planner.routing.auto.neighbours import Neighbours
from mgsp_planner.routing.pieces import Routes, retime
from mgsp_planner.routing.problem import Travel, travel_time

_TAKEN = -1
# A candidate may look up to this fraction farther than it is.
_NOISE = 0.3


@kernel
def construct(tours: Tours, near: Neighbours, travel: Travel, rng: Rng) -> None:
    """Complete the routes: the least busy robot goes to a vertex that is near for its weight.

    Only the routes are valid afterwards, so take a snapshot.
    """
    routes, waiting, slot_of = tours.routes, tours.spare, tours.position_of
    slot_of[:] = 0
    for route, size in enumerate(routes.sizes):
        for position in range(size):
            slot_of[routes.stops[route, position].vertex] = _TAKEN
    count, mean_weight = 0, 1e-300
    for vertex in near.targets:
        mean_weight += routes.weights[vertex] / len(near.targets)
        if slot_of[vertex] != _TAKEN:
            waiting[count], slot_of[vertex] = vertex, count
            count += 1
    for left in range(count, 0, -1):
        route = _least_busy(routes)
        size = routes.sizes[route]
        end = routes.stops[route, size - 1].vertex
        vertex = _pick(tours, end, near.after[end], mean_weight, travel, rng)
        if vertex == _TAKEN:
            vertex = _pick(tours, end, waiting[:left], mean_weight, travel, rng)
        waiting[slot_of[vertex]], slot_of[waiting[left - 1]] = waiting[left - 1], slot_of[vertex]
        slot_of[vertex] = _TAKEN
        routes.stops[route, size].vertex = vertex
        routes.sizes[route] += 1
        retime(routes, route, size, travel)


@inline_kernel
def _least_busy(routes: Routes) -> int:
    best, earliest = 0, math.inf
    for route, size in enumerate(routes.sizes):
        if routes.stops[route, size - 1].arrival < earliest:
            best, earliest = route, routes.stops[route, size - 1].arrival
    return best


@kernel
def _pick(
    tours: Tours, end: int, candidates: Indices, mean_weight: float, travel: Travel, rng: Rng
) -> int:
    best, least = _TAKEN, math.inf
    for vertex in candidates:
        if tours.position_of[vertex] != _TAKEN:
            worth = 1 + tours.routes.weights[vertex] / mean_weight
            cost = travel_time(travel, end, vertex) / worth
            if cost < least:
                cost *= 1 + _NOISE * uniform(rng)
            if cost < least:
                best, least = vertex, cost
    return best
