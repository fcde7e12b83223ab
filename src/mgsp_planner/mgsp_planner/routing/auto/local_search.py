"""Annealing, to get out of local optima, and the descent that ends in one."""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Flags, Floats, inline_kernel, kernel
from mgsp_planner.optimisation.rng import Rng, accepts, below, next_bits
from mgsp_planner.routing.auto.exchanges import Exchange, Tours, is_real, make_exchange, price
from mgsp_planner.routing.auto.neighbours import Neighbours
from mgsp_planner.routing.auto.proposals import (
    PULL,
    PULL_TAIL,
    PULL_TO_HEAL,
    RECONNECT,
    WAYS,
    Link,
    link_between,
    pick_near,
    propose,
)
from mgsp_planner.routing.penalty import Penalty, penalty_noise
from mgsp_planner.routing.pieces import Routes, noise
from mgsp_planner.routing.problem import Travel

# How often each way is tried, out of 64.
_WAY_BY_DRAW = np.repeat(WAYS, [14, 11, 11, 5, 2, 8, 8, 5])
_FAR_WAYS = np.array([PULL, PULL, RECONNECT, PULL_TO_HEAL, PULL, PULL, RECONNECT, PULL_TAIL])
# Out of 64 links, this many are far: from a route's start or end, or from any stop at all.
_FAR_LINKS = 4
# Rewriting this many stops takes as long as trying one move, which is the unit of work.
_STOPS_PER_TRY = 12
_DESCENT_NEIGHBOURS = 6


class Heat(NamedTuple):
    """What turns a temperature into a cost, at one place in a route.

    A detour costs its length times the weight that waits behind it, so the unit is a vertex's
    `spacing` times that weight plus a `floor`. All parts of a route then freeze together, where
    with one unit its first legs would freeze long before its last.
    """

    spacing: Floats
    floor: float


@kernel
def anneal(
    tours: Tours,
    near: Neighbours,
    heat: Heat,
    temperature: float,
    work: int,
    penalty: Penalty | None,
    travel: Travel,
    rng: Rng,
) -> None:
    """Try random exchanges at one `temperature` until `work` is done."""
    routes, turn = tours.routes, below(rng, len(near.targets))
    while work > 0:
        work -= 1
        turn = turn - 1 if turn else len(near.targets) - 1
        vertex, bits = near.targets[turn], next_bits(rng)
        way = _WAY_BY_DRAW[(bits >> 17) & 63]
        if (bits >> 23) & 63 < _FAR_LINKS:
            link, way = _far_link(tours, vertex, rng), _FAR_WAYS[(bits >> 17) & 7]
        elif (bits >> 29) & 1:
            link = link_between(tours, vertex, pick_near(near.after, vertex, bits >> 30))
        else:
            link = link_between(tours, pick_near(near.before, vertex, bits >> 30), vertex)
        exchange = propose(tours, near, link, way, bits)
        if is_real(routes.sizes, exchange):
            unit = heat.spacing[vertex] * (_weight_behind(routes, link) + heat.floor)
            if accepts(rng, price(routes, exchange, penalty, travel), temperature * unit):
                work -= make_exchange(tours, exchange, travel) // _STOPS_PER_TRY


@kernel
def descend(
    tours: Tours, near: Neighbours, awake: Flags, work: int, penalty: Penalty | None, travel: Travel
) -> bool:
    """Improve round the `awake` vertices for about `work`, and tell whether all now sleep.

    This is a variable neighbourhood descent for each vertex. A vertex falls asleep when no local
    way improves on it, and wakes when one of its links changes.
    """
    settled = False
    while not settled:
        settled = True
        for vertex in near.targets:
            while awake[vertex]:
                if work <= 0:
                    return False
                awake[vertex] = settled = False
                work -= _improve(tours, near, vertex, awake, penalty, travel)
    return True


@kernel
def _improve(
    tours: Tours,
    near: Neighbours,
    vertex: int,
    awake: Flags,
    penalty: Penalty | None,
    travel: Travel,
) -> int:
    """Make the first local exchange that gains by a new link at `vertex`; return the work done."""
    routes, tries = tours.routes, 0
    for way in range(PULL_TAIL):
        for rank in range(_DESCENT_NEIGHBOURS):
            outward = link_between(tours, vertex, near.after[vertex, rank])
            inward = link_between(tours, near.before[vertex, rank], vertex)
            for link in (outward, inward):
                for bits in range(2 if way == RECONNECT else 4):
                    tries += 1
                    exchange = propose(tours, near, link, way, bits)
                    if is_real(routes.sizes, exchange) and _gains(
                        routes, exchange, link, penalty, travel
                    ):
                        _wake_ends(routes, exchange, awake)
                        return tries + make_exchange(tours, exchange, travel) // _STOPS_PER_TRY
    return tries


@inline_kernel
def _gains(
    routes: Routes, exchange: Exchange, link: Link, penalty: Penalty | None, travel: Travel
) -> bool:
    error = noise(routes, link.route, link.other)
    if penalty is not None:
        error += penalty_noise(routes, link.route, link.other, penalty, travel)
    return price(routes, exchange, penalty, travel) < -error


@inline_kernel
def _wake_ends(routes: Routes, exchange: Exchange, awake: Flags) -> None:
    for route, low, high, _ in exchange:
        for position in (low - 1, low, high - 1, high):
            if position < routes.sizes[route]:
                awake[routes.stops[route, position].vertex] = True


@inline_kernel
def _far_link(tours: Tours, vertex: int, rng: Rng) -> Link:
    route = below(rng, len(tours.routes.sizes))
    size = tours.routes.sizes[route]
    here = min(max(below(rng, 3 * size) - size, 0), size - 1)
    _, _, other, there = link_between(tours, vertex, vertex)
    return Link(route, here, other, there)


@inline_kernel
def _weight_behind(routes: Routes, link: Link) -> float:
    """Return the mean of the weights that wait behind the two ends of `link`."""
    behind = 0.0
    for route, position in ((link.route, link.here), (link.other, link.there)):
        behind += routes.stops[route, routes.sizes[route] - 1].weight_sum
        behind -= routes.stops[route, position].weight_sum
    return behind / 2
