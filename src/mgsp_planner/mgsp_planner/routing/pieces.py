"""Routes with prefix sums, from which any piece of a route is priced in constant time.

Every move cuts routes into a few pieces and joins them anew, so `join` prices them all. Only an
accepted move pays for `retime`. Position 0 of a route is its robot's start, which never moves
and weighs nothing, since it is reached at time zero.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Floats, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_planner.routing.problem import Problem, Travel, travel_time

# The sums run from the route's start up to and including the stop. `way_back` is the time to
# drive from the stop to the start against the route, which prices reversals on asymmetric costs.
_STOP = np.dtype(
    [
        ("vertex", np.int64),
        ("weight", np.float64),
        ("arrival", np.float64),
        ("way_back", np.float64),
        ("weight_sum", np.float64),
        ("arrival_sum", np.float64),  # of weight * arrival
        ("way_back_sum", np.float64),  # of weight * way_back
    ],
    align=True,
)
# Relative to the sums involved, rounding errors stay well below this.
PRECISION = 1e-11


@by_reference
class Routes(NamedTuple):
    """A team's routes: `stops[route, :sizes[route]]`, and the problem's `weights` by vertex."""

    stops: NDArray[Any]
    sizes: NDArray[np.int64]
    weights: Floats


class Piece(NamedTuple):
    """A segment of a route between two vertices, timed as if it began at zero."""

    first: int
    last: int
    duration: float
    weight: float
    cost: float


def pack_routes(problem: Problem, vertex_lists: Sequence[Sequence[int]]) -> Routes:
    """Return timed routes, each with room for every vertex."""
    sizes = np.array([len(vertices) for vertices in vertex_lists], dtype=np.int64)
    routes = Routes(np.zeros((len(sizes), problem.size), _STOP), sizes, problem.weights)
    for route, vertices in enumerate(vertex_lists):
        routes.stops["vertex"][route, : len(vertices)] = vertices
        retime(routes, route, 0, problem.travel)
    return routes


def unpack_routes(routes: Routes) -> list[list[int]]:
    """Return the vertices of each route, start first."""
    vertices = routes.stops["vertex"]
    return [vertices[route, :size].tolist() for route, size in enumerate(routes.sizes)]


@kernel
def retime(routes: Routes, route: int, changed: int, travel: Travel) -> None:
    """Renew the sums of a route whose vertices were rewritten from position `changed` on."""
    stops = routes.stops[route, max(changed, 1) - 1 : routes.sizes[route]]
    # Sums in local variables do not wait for the memory that was just written.
    last = stops[0]
    vertex, arrival, way_back = last.vertex, last.arrival, last.way_back
    weight_sum, arrival_sum, way_back_sum = last.weight_sum, last.arrival_sum, last.way_back_sum
    for stop in stops[1:]:
        before, vertex = vertex, stop.vertex
        weight = routes.weights[vertex]
        arrival += travel_time(travel, before, vertex)
        way_back += travel_time(travel, vertex, before)
        weight_sum += weight
        arrival_sum += weight * arrival
        way_back_sum += weight * way_back
        stop.weight, stop.arrival, stop.way_back = weight, arrival, way_back
        stop.weight_sum, stop.arrival_sum, stop.way_back_sum = weight_sum, arrival_sum, way_back_sum


@inline_kernel
def route_cost(routes: Routes, route: int) -> float:
    """Return the sum of weight times arrival time along one route."""
    return routes.stops[route, routes.sizes[route] - 1].arrival_sum


@inline_kernel
def noise(routes: Routes, route: int, other: int) -> float:
    """Return the gain that rounding alone could fake in a move on these two routes, or one."""
    end = routes.stops[route, routes.sizes[route] - 1]
    other_end = routes.stops[other, routes.sizes[other] - 1]
    duration = end.arrival + end.way_back + other_end.arrival + other_end.way_back
    return PRECISION * duration * (end.weight_sum + other_end.weight_sum)


@inline_kernel
def single(routes: Routes, route: int, position: int) -> Piece:
    """Return the piece that holds one stop."""
    stop = routes.stops[route, position]
    return Piece(stop.vertex, stop.vertex, 0.0, stop.weight, 0.0)


@inline_kernel
def prefix(routes: Routes, route: int, last: int) -> Piece:
    """Return the piece from the route's start to position `last`."""
    start, end = routes.stops[route, 0], routes.stops[route, last]
    return Piece(start.vertex, end.vertex, end.arrival, end.weight_sum, end.arrival_sum)


@inline_kernel
def forward(routes: Routes, route: int, low: int, high: int) -> Piece:
    """Return the piece from position `low` up to `high`."""
    begin, end = routes.stops[route, low], routes.stops[route, high]
    waiting = end.weight_sum - begin.weight_sum
    cost = end.arrival_sum - begin.arrival_sum - begin.arrival * waiting
    duration = end.arrival - begin.arrival
    return Piece(begin.vertex, end.vertex, duration, begin.weight + waiting, cost)


@inline_kernel
def backward(routes: Routes, route: int, low: int, high: int) -> Piece:
    """Return the piece from position `high` down to `low`."""
    begin, end = routes.stops[route, high], routes.stops[route, low]
    duration = begin.way_back - end.way_back
    between = begin.weight_sum - end.weight_sum
    cost = begin.way_back * between - (begin.way_back_sum - end.way_back_sum)
    return Piece(
        begin.vertex, end.vertex, duration, between + end.weight, cost + duration * end.weight
    )


@inline_kernel
def join(head: Piece, tail: Piece, travel: Travel) -> Piece:
    """Return `head` followed by `tail`, whose every vertex now waits for `head`."""
    delay = head.duration + travel_time(travel, head.last, tail.first)
    return Piece(
        head.first,
        tail.last,
        delay + tail.duration,
        head.weight + tail.weight,
        head.cost + tail.cost + delay * tail.weight,
    )


@inline_kernel
def join_rest(head: Piece, routes: Routes, route: int, low: int, travel: Travel) -> Piece:
    """Return `head` followed by all of a route from position `low` on, which may be nothing."""
    last = routes.sizes[route] - 1
    if low > last:
        return head
    return join(head, forward(routes, route, low, last), travel)
