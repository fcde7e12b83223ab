"""Which exchanges to try. Each makes a new link from one stop to another, most often a near one."""

from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Indices, inline_kernel, wide
from mgsp_planner.routing.auto.exchanges import Exchange, Segment, Tours, exchange_of
from mgsp_planner.routing.auto.neighbours import NEIGHBOURS, Neighbours

# The ways to make a link. The first four are local: they are the descent's neighbourhoods.
RECONNECT, PULL, PUSH, SWAP, PULL_TAIL, PULL_TO_FIT, PULL_TO_HEAL, CROSS = range(8)
WAYS = range(8)

# The cubes of even steps favour the nearest neighbours without ruling out the others.
_RANKS = (NEIGHBOURS * np.linspace(0, 1, 64, endpoint=False) ** 3).astype(np.int64)
_LENGTHS = np.array([1, 2, 1, 3, 1, 2, 1, 2])


class Link(NamedTuple):
    """From the stop at `here` in `route` to the stop at `there` in `other`."""

    route: int
    here: int
    other: int
    there: int


@inline_kernel
def pick_near(table: Indices, vertex: int, bits: int) -> int:
    """Return a neighbour of `vertex` from `table`, chosen by the lowest six `bits`."""
    return table[vertex, _RANKS[bits & 63]]


@inline_kernel
def link_between(tours: Tours, origin: int, goal: int) -> Link:
    """Return the link between two vertices that are no starts."""
    return Link(*_place_of(tours, origin), *_place_of(tours, goal))


@inline_kernel
def propose(tours: Tours, near: Neighbours, link: Link, way: int, bits: int) -> Exchange:
    """Return an exchange that makes `link` in the given `way`. It need not be a real one.

    The lowest 17 `bits` choose the rest: 1 a direction, 3 a length, and so on.
    """
    route, here, other, there = link
    sizes, stops = tours.routes.sizes, tours.routes.stops
    back, length = bits & 1 == 1, _LENGTHS[(bits >> 1) & 7]
    # Most ways put a segment that begins at the link's goal into the gap after its origin.
    given = Segment(route, here + 1, here + 1, False)
    taken = _spanning(other, there, there + 1 - length if back else there + length - 1)
    if way == RECONNECT and route == other:
        low, high = min(here, there) + back, max(here, there) + back
        given, taken = Segment(route, low, high, True), Segment(route, high, high, False)
    elif way == RECONNECT or way == PULL_TAIL:  # noqa: SIM109
        taken = Segment(other, there, sizes[other], False)
        if way == RECONNECT or (back and route != other):
            given = Segment(route, here + 1, sizes[route], way == PULL_TAIL)
    elif way == PUSH:
        given = _spanning(route, here + length - 1 if back else here + 1 - length, here)
        taken = Segment(other, there, there, False)
    elif way == SWAP:
        given = Segment(route, here + 1, here + 1 + _LENGTHS[(bits >> 4) & 7], bits & 128 != 0)
    elif way == PULL_TO_FIT and here + 1 < sizes[route]:
        # The segment ends near the stop that is to follow it.
        follower = stops[route, here + 1].vertex
        found, at = _place_of(tours, pick_near(near.before, follower, bits >> 4))
        taken = _spanning(other, there, at if found == other else 0)
    elif way == PULL_TO_HEAL and there + back < sizes[other]:
        # The stops on either side of the segment are near each other.
        beside = stops[other, there + 1 if back else there - 1].vertex
        table = near.before if back else near.after
        found, at = _place_of(tours, pick_near(table, beside, bits >> 4))
        if found == other:
            low, high = (at + 1, there + 1) if back else (there, at)
            taken = Segment(other, low, high, back)
    elif way == CROSS:
        # The routes cross a second time, a few stops on.
        last = min(there + ((bits >> 10) & 31 >> ((bits >> 15) & 3)), sizes[other] - 1)
        found, at = _place_of(tours, pick_near(near.after, stops[other, last].vertex, bits >> 4))
        given = Segment(route, here + 1, at if found == route else 0, False)
        taken = Segment(other, there, last + 1, False)
    return exchange_of(given, taken)


@inline_kernel
def _place_of(tours: Tours, vertex: int) -> tuple[int, int]:
    return wide(tours.route_of[vertex]), wide(tours.position_of[vertex])


@inline_kernel
def _spanning(route: int, first: int, last: int) -> Segment:
    """Return the segment that, once traded, runs from position `first` to position `last`."""
    return Segment(route, min(first, last), max(first, last) + 1, last < first)
