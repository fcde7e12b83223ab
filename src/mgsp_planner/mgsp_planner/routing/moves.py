"""The paper's five operators: which moves each offers, what they cost, and how they are made."""

from typing import NamedTuple

from graph_builder.kernels import inline_kernel, kernel
from mgsp_planner.routing.pieces import (
    Routes,
    backward,
    forward,
    join,
    join_rest,
    prefix,
    retime,
    route_cost,
    single,
)
from mgsp_planner.routing.problem import Travel

OPERATORS = TWO_OPT, SWAP, RELOCATE, EXCHANGE, SWAP_TAILS = range(5)


class Move(NamedTuple):
    """An operator applied at position `here` of `route` and position `there` of `other`.

    - `TWO_OPT` reverses one route from `here` to `there`.
    - `SWAP` exchanges the two stops within one route, and `EXCHANGE` between two.
    - `RELOCATE`, the paper's "move", puts the stop at `here` before the one at `there`.
    - `SWAP_TAILS` exchanges all that lies from `here` on for all that lies from `there` on.
    """

    operator: int
    route: int
    here: int
    other: int
    there: int


@inline_kernel
def partners(routes: Routes, operator: int, route: int) -> range:
    """Return the routes to pair `route` with, so that no move comes up twice."""
    if operator <= SWAP:
        return range(route, route + 1)
    return range(0 if operator == RELOCATE else route + 1, len(routes.sizes))


@inline_kernel
def heres(routes: Routes, operator: int, route: int) -> range:
    """Return the positions that `here` may take. A tail may be empty."""
    return range(1, routes.sizes[route] + (operator == SWAP_TAILS))


@inline_kernel
def theres(routes: Routes, operator: int, route: int, here: int, other: int) -> range:
    """Return the positions that `there` may take."""
    if operator <= SWAP:
        return range(here + 1, routes.sizes[route])
    if other == route:
        return range(0, 0)
    return range(1, routes.sizes[other] + (operator != EXCHANGE))


@inline_kernel
def cost_change(routes: Routes, move: Move, travel: Travel) -> float:
    """Return what `move` would add to the cost, in constant time."""
    operator, route, here, other, there = move
    head = prefix(routes, route, here - 1)
    if operator <= SWAP:
        if operator == TWO_OPT:
            head = join(head, backward(routes, route, here, there), travel)
        else:
            head = join(head, single(routes, route, there), travel)
            if there > here + 1:
                head = join(head, forward(routes, route, here + 1, there - 1), travel)
            head = join(head, single(routes, route, here), travel)
        return join_rest(head, routes, route, there + 1, travel).cost - route_cost(routes, route)

    other_head = prefix(routes, other, there - 1)
    if operator == SWAP_TAILS:
        first = join_rest(head, routes, other, there, travel)
        second = join_rest(other_head, routes, route, here, travel)
    else:
        if operator == EXCHANGE:
            head = join(head, single(routes, other, there), travel)
        other_head = join(other_head, single(routes, route, here), travel)
        first = join_rest(head, routes, route, here + 1, travel)
        second = join_rest(other_head, routes, other, there + (operator == EXCHANGE), travel)
    return first.cost + second.cost - (route_cost(routes, route) + route_cost(routes, other))


@kernel
def make_move(routes: Routes, move: Move, travel: Travel) -> None:
    """Rewrite and retime the routes that `move` changes."""
    operator, route, here, other, there = move
    size, other_size = routes.sizes[route], routes.sizes[other]
    if operator == TWO_OPT:
        for step in range((there - here + 1) // 2):
            _exchange(routes, route, here + step, route, there - step)
    elif operator == RELOCATE:
        for position in range(other_size, there, -1):
            _exchange(routes, other, position, other, position - 1)
        _exchange(routes, route, here, other, there)
        for position in range(here, size - 1):
            _exchange(routes, route, position, route, position + 1)
        routes.sizes[route], routes.sizes[other] = size - 1, other_size + 1
    elif operator == SWAP_TAILS:
        tail, other_tail = size - here, other_size - there
        for step in range(max(tail, other_tail)):
            _exchange(routes, route, here + step, other, there + step)
        routes.sizes[route], routes.sizes[other] = here + other_tail, there + tail
    else:
        _exchange(routes, route, here, other, there)
    retime(routes, route, here, travel)
    if other != route:
        retime(routes, other, there, travel)


@inline_kernel
def _exchange(routes: Routes, route: int, here: int, other: int, there: int) -> None:
    """Exchange the vertices of two stops, either of which may be spare room past a route's end."""
    first, second = routes.stops[route, here], routes.stops[other, there]
    first.vertex, second.vertex = second.vertex, first.vertex
