"""Cuts one route in a few places and joins its pieces anew, in a way that can be taken back."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Flags, LongIndices, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_planner.routing.auto.exchanges import Segment, Tours, copy_segment, rewrite
from mgsp_planner.routing.pieces import backward, forward, join, join_rest, prefix, route_cost
from mgsp_planner.routing.problem import Travel

MOST_CUTS = 4
# What lies beyond the route's last stop. It is no distance from anywhere.
END = -1
# The counts of a splice.
QUEUED, LOWEST, HIGHEST, WORK = range(4)
# Work is counted in sixths of a tried exchange. These are what a stop and a price take of it.
TRY, REWRITING, COPYING, PRICING = 6, 2, 0.4, 10


@by_reference
class Splice(NamedTuple):
    """Room to work on `tours` of one route. No cut lies beyond `last_cut`.

    Each of the `cuts` lies after the stop at that position, and `order` sorts them. The rows of
    `pieces` are what then comes between the first and the last cut: a low and a high position, and
    whether it is flipped. Vertices that are `awake` wait in a `queue` to be looked at. `kept` has
    the stops as they were before the positions from `LOWEST` up to `HIGHEST` were rewritten.
    """

    tours: Tours
    travel: Travel
    last_cut: int
    cuts: LongIndices
    order: LongIndices
    pieces: LongIndices
    queue: LongIndices
    awake: Flags
    kept: NDArray[Any]
    counts: LongIndices


def new_splice(tours: Tours, travel: Travel, *, keeps_its_end: bool) -> Splice:
    """Return room for a route through every vertex."""
    size = tours.routes.stops.shape[1]
    tours.position_of[tours.routes.stops["vertex"][0, 0]] = 0
    return Splice(
        tours,
        travel,
        size - 1 - keeps_its_end,
        np.zeros(MOST_CUTS, np.int64),
        np.zeros(MOST_CUTS, np.int64),
        np.zeros((MOST_CUTS, 3), np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, bool),
        tours.routes.stops[0].copy(),
        np.array([0, size, 0, 0], np.int64),
    )


@inline_kernel
def vertex_at(splice: Splice, position: int) -> int:
    """Return the vertex at a position, which is `END` after the last."""
    stops = splice.tours.routes.stops
    return stops[0, position].vertex if position < stops.shape[1] else END


@kernel
def wake(splice: Splice, position: int) -> None:
    """Have the vertex at a position looked at, unless it is the start."""
    vertex = vertex_at(splice, position)
    if position and vertex != END and not splice.awake[vertex]:
        splice.awake[vertex], splice.queue[splice.counts[QUEUED]] = True, vertex
        splice.counts[QUEUED] += 1


@inline_kernel
def sort_cuts(splice: Splice, count: int) -> bool:
    """Put so many cuts in `order`, and tell whether they all differ."""
    ranks = 0
    for cut in range(count):
        rank = 0
        for other in range(count):
            rank += splice.cuts[other] < splice.cuts[cut]
        splice.order[rank], ranks = cut, ranks + rank
    return 2 * ranks == count * (count - 1)


@inline_kernel
def set_piece(splice: Splice, number: int, rank: int, flipped: bool) -> None:
    """Have the stops after the cut of this `rank` come as the piece of this `number`."""
    splice.pieces[number, 0] = splice.cuts[splice.order[rank]] + 1
    splice.pieces[number, 1] = splice.cuts[splice.order[rank + 1]]
    splice.pieces[number, 2] = flipped


@kernel
def price(splice: Splice, count: int) -> float:
    """Return what the pieces between so many cuts would add to the cost, in constant time."""
    routes, travel, pieces = splice.tours.routes, splice.travel, splice.pieces
    splice.counts[WORK] += PRICING
    head = prefix(routes, 0, splice.cuts[splice.order[0]])
    for piece in range(count - 1):
        low, high = pieces[piece, 0], pieces[piece, 1]
        tail = backward(routes, 0, low, high) if pieces[piece, 2] else forward(routes, 0, low, high)
        head = join(head, tail, travel)
    rest = splice.cuts[splice.order[count - 1]] + 1
    return join_rest(head, routes, 0, rest, travel).cost - route_cost(routes, 0)


@kernel
def make(splice: Splice, count: int) -> None:
    """Carry out what was priced, and wake the vertices at the cuts."""
    filled, pieces = 0, splice.pieces
    for cut in range(count):
        wake(splice, splice.cuts[cut])
        wake(splice, splice.cuts[cut] + 1)
    for piece in range(count - 1):
        segment = Segment(0, pieces[piece, 0], pieces[piece, 1] + 1, pieces[piece, 2] == 1)
        filled = copy_segment(splice.tours, segment, filled)
    reorder(splice, splice.cuts[splice.order[0]] + 1, filled)


@kernel
def reorder(splice: Splice, low: int, count: int) -> None:
    """Put so many of the tours' spare vertices into the route, from position `low` on.

    The stops behind them only shift in time, so no travel time is looked up for those.
    """
    tours, counts, high = splice.tours, splice.counts, low + count
    stops, size = tours.routes.stops, tours.routes.sizes[0]
    counts[LOWEST], counts[HIGHEST] = min(counts[LOWEST], low), max(counts[HIGHEST], high)
    counts[WORK] += REWRITING * count + int(COPYING * (size - high))
    first = stops[0, min(high, size - 1)]
    delay, back, cost, back_cost = (
        first.arrival,
        first.way_back,
        first.arrival_sum,
        first.way_back_sum,
    )
    tours.spare[count] = first.vertex
    rewrite(tours, 0, low, tours.spare[: count + (high < size)], splice.travel)
    tours.routes.sizes[0] = size
    delay, back = first.arrival - delay, first.way_back - back
    cost = first.arrival_sum - cost - delay * first.weight_sum
    back_cost = first.way_back_sum - back_cost - back * first.weight_sum
    for position in range(high + 1, size):
        stop = stops[0, position]
        stop.arrival += delay
        stop.way_back += back
        stop.arrival_sum += cost + delay * stop.weight_sum
        stop.way_back_sum += back_cost + back * stop.weight_sum


@kernel
def conclude(splice: Splice, is_kept: bool) -> None:
    """Keep all changes since this was last called, or take them back."""
    tours, kept, counts = splice.tours, splice.kept, splice.counts
    source, target = (tours.routes.stops[0], kept) if is_kept else (kept, tours.routes.stops[0])
    for position in range(counts[LOWEST], len(kept)):
        target[position] = source[position]
    for position in range(counts[LOWEST], 0 if is_kept else counts[HIGHEST]):
        tours.position_of[kept[position].vertex] = position
    counts[WORK] += int(COPYING * (len(kept) - counts[LOWEST]))
    counts[LOWEST], counts[HIGHEST] = len(kept), 0
