"""The one move of the default method: two segments of route exchange places.

Either may be empty, and either may be flipped on the way. That makes 2-opt, or-opt, 3-opt, swap,
move, exchange, cross-exchange and swap tails all one move with one price.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Indices, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_planner.routing.penalty import Penalty, overrun, overrun_as
from mgsp_planner.routing.pieces import (
    Piece,
    Routes,
    backward,
    forward,
    join,
    join_rest,
    pack_routes,
    prefix,
    retime,
    route_cost,
)
from mgsp_planner.routing.problem import Problem, Travel


class Segment(NamedTuple):
    """The positions from `low` up to but not including `high` of a route."""

    route: int
    low: int
    high: int
    flipped: bool


class Exchange(NamedTuple):
    """Within one route, `first` lies before `second`."""

    first: Segment
    second: Segment


@by_reference
class Tours(NamedTuple):
    """Routes, with the `route_of` and `position_of` each vertex that is no start."""

    routes: Routes
    route_of: Indices
    position_of: Indices
    spare: Indices


class Snapshot(NamedTuple):
    """Routes in few bytes: the vertices of one after another, starts included."""

    vertices: Indices
    sizes: Indices

    @classmethod
    def of(cls, routes: list[list[int]]) -> "Snapshot":
        """Return the snapshot of lists of vertices."""
        sizes = np.array([len(route) for route in routes], dtype=np.int32)
        return cls(np.concatenate(routes).astype(np.int32), sizes)

    def as_lists(self) -> list[list[int]]:
        """Return the vertices of each route."""
        return [route.tolist() for route in np.split(self.vertices, self.sizes.cumsum()[:-1])]


def empty_tours(problem: Problem) -> Tours:
    """Return tours in which every robot stays at its start."""
    routes = pack_routes(problem, [[start] for start in problem.starts])
    room = problem.size + len(problem.starts)
    return Tours(routes, *(np.zeros(room, dtype=np.int32) for _ in range(3)))


def take_snapshot(tours: Tours) -> Snapshot:
    """Return a copy of the routes."""
    count = _copy_all(tours)
    return Snapshot(tours.spare[:count].copy(), tours.routes.sizes.astype(np.int32))


@kernel
def restore(tours: Tours, snapshot: Snapshot, travel: Travel) -> None:
    """Make `tours` hold the routes of `snapshot`."""
    begin = 0
    for route, size in enumerate(snapshot.sizes):
        rewrite(tours, route, 1, snapshot.vertices[begin + 1 : begin + size], travel)
        begin += size


@inline_kernel
def total_cost(routes: Routes) -> float:
    """Return the cost of all routes."""
    cost = 0.0
    for route in range(len(routes.sizes)):
        cost += route_cost(routes, route)
    return cost


@inline_kernel
def exchange_of(one: Segment, other: Segment) -> Exchange:
    """Return the exchange of two segments, given in any order."""
    return Exchange(other, one) if other.high <= one.low else Exchange(one, other)


@inline_kernel
def is_real(sizes: NDArray[np.int64], exchange: Exchange) -> bool:
    """Tell if the segments lie within routes of these `sizes`, apart, and change something."""
    first, second = exchange
    if not (_fits(sizes, first) and _fits(sizes, second)):
        return False
    length, other_length = first.high - first.low, second.high - second.low
    if first.route != second.route or first.high < second.low:
        return length + other_length > 0
    if first.high > second.low:
        return False
    flips = (first.flipped and length > 1) or (second.flipped and other_length > 1)
    return flips or min(length, other_length) > 0


@inline_kernel
def outcome(routes: Routes, exchange: Exchange, travel: Travel) -> tuple[float, Piece, Piece]:
    """Return what `exchange` would add to the cost, and each segment's whole route after it."""
    first, second = exchange
    head = _extend(prefix(routes, first.route, first.low - 1), routes, second, travel)
    change, whole = -route_cost(routes, second.route), head
    if first.route == second.route:
        head = _extend(head, routes, Segment(first.route, first.high, second.low, False), travel)
    else:
        whole = join_rest(head, routes, first.route, first.high, travel)
        change += whole.cost
        change -= route_cost(routes, first.route)
        head = prefix(routes, second.route, second.low - 1)
    head = _extend(head, routes, first, travel)
    other = join_rest(head, routes, second.route, second.high, travel)
    return change + other.cost, other if first.route == second.route else whole, other


@inline_kernel
def price(routes: Routes, exchange: Exchange, penalty: Penalty | None, travel: Travel) -> float:
    """Return what `exchange` would add to the cost and to any `penalty`, in constant time.

    Numba compiles its callers apart for `None`, so a problem without limits pays nothing for them.
    """
    change, first, second = outcome(routes, exchange, travel)
    if penalty is not None:
        route, other = exchange.first.route, exchange.second.route
        rise = overrun_as(first, route, penalty, travel) - overrun(routes, route, penalty, travel)
        if other != route:
            rise += overrun_as(second, other, penalty, travel)
            rise -= overrun(routes, other, penalty, travel)
        change += penalty.rate * rise
    return change


@kernel
def make_exchange(tours: Tours, exchange: Exchange, travel: Travel) -> int:
    """Carry out `exchange`, and return how many stops that rewrote."""
    first, second = exchange
    sizes, alone = tours.routes.sizes, first.route == second.route
    between = Segment(first.route, first.high, second.low if alone else sizes[first.route], False)
    rest = Segment(second.route, second.high, sizes[second.route], False)
    middle = copy_segment(tours, between, copy_segment(tours, second, 0))
    end = copy_segment(tours, rest, copy_segment(tours, first, middle))
    rewrite(tours, first.route, first.low, tours.spare[: end if alone else middle], travel)
    if not alone:
        rewrite(tours, second.route, second.low, tours.spare[middle:end], travel)
    return end


@inline_kernel
def _fits(sizes: NDArray[np.int64], segment: Segment) -> bool:
    return 1 <= segment.low <= segment.high <= sizes[segment.route]


@inline_kernel
def _extend(head: Piece, routes: Routes, segment: Segment, travel: Travel) -> Piece:
    route, low, high, flipped = segment
    if low == high:
        return head
    if flipped:
        return join(head, backward(routes, route, low, high - 1), travel)
    return join(head, forward(routes, route, low, high - 1), travel)


@kernel
def copy_segment(tours: Tours, segment: Segment, filled: int) -> int:
    """Append the vertices of `segment` to the spare room, and return how much is then filled."""
    route, low, high, flipped = segment
    for step in range(high - low):
        position = high - 1 - step if flipped else low + step
        tours.spare[filled + step] = tours.routes.stops[route, position].vertex
    return filled + high - low


@kernel
def _copy_all(tours: Tours) -> int:
    filled = 0
    for route, size in enumerate(tours.routes.sizes):
        filled = copy_segment(tours, Segment(route, 0, size, False), filled)
    return filled


@kernel
def rewrite(tours: Tours, route: int, low: int, vertices: Indices, travel: Travel) -> None:
    """Make `vertices` the rest of a route, from position `low` on."""
    for step, vertex in enumerate(vertices):
        tours.routes.stops[route, low + step].vertex = vertex
        tours.route_of[vertex], tours.position_of[vertex] = route, low + step
    tours.routes.sizes[route] = low + len(vertices)
    retime(tours.routes, route, low, travel)
