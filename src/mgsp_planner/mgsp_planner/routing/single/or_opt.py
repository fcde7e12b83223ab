"""The descent: every sequential move of two or three cuts, which includes Or-opt at any length.

As in Lin and Kernighan's method, a chain breaks a leg, links its loose end to a near vertex, breaks
a leg there, and so on, for as long as it has saved more length than it has added. That leaves a few
moves at each vertex, however long the route is. Only those get their true price.
"""

from graph_builder.kernels import Floats, inline_kernel, kernel, wide
from mgsp_planner.routing.auto.neighbours import Neighbours
from mgsp_planner.routing.pieces import noise
from mgsp_planner.routing.problem import travel_time
from mgsp_planner.routing.single.splices import (
    END,
    QUEUED,
    WORK,
    Splice,
    make,
    price,
    set_piece,
    sort_cuts,
    vertex_at,
)

_NEIGHBOURS = 6
# In spacings. A longer route may cost less, so a move is priced unless it adds more than this.
_PATH_TOLERANCE = 0.5
_STEP_WORK = 2


@kernel
def descend(splice: Splice, near: Neighbours, spacing: Floats, until: int) -> bool:
    """Improve round the vertices that are awake `until` so much work; tell whether all sleep."""
    counts = splice.counts
    while counts[QUEUED] and counts[WORK] < until:
        counts[QUEUED] -= 1
        vertex = splice.queue[counts[QUEUED]]
        splice.awake[vertex] = False
        for side in range(2):
            if _improve(splice, near, vertex, side, _PATH_TOLERANCE * spacing[vertex]):
                break
    return not counts[QUEUED]


@inline_kernel
def _improve(splice: Splice, near: Neighbours, vertex: int, side: int, slack: float) -> bool:
    """Make the first move that gains by breaking the leg before `vertex`, or the one after it.

    The chain comes to each cut at one side, which is 0 for the stop before it, and goes on from
    the other. Bit `n` of `sides` is that of cut `n`.
    """
    cuts, least = splice.cuts, -noise(splice.tours.routes, 0, 0)
    cuts[0] = splice.tours.position_of[vertex] - 1 + side
    if cuts[0] > splice.last_cut:
        return False
    origin, saved = vertex_at(splice, cuts[0] + side), _leg_after(splice, cuts[0])
    for first in range(2 * _NEIGHBOURS + 1):
        first_side, gain, loose = _extend(splice, near, 1, vertex, first, saved)
        if first_side < 0:
            if gain <= 0:
                break
            continue
        sides = side + 2 * first_side
        if gain + slack > _between(splice, loose, origin) and _tries(splice, 2, sides, least):
            return True
        for second in range(0 if loose == END else 2 * _NEIGHBOURS + 1):
            second_side, total, last = _extend(splice, near, 2, loose, second, gain)
            if second_side < 0:
                if total <= 0:
                    break
            elif total + slack > _between(splice, last, origin) and _tries(
                splice, 3, sides + 4 * second_side, least
            ):
                return True
    return False


@inline_kernel
def _extend(
    splice: Splice, near: Neighbours, cut: int, loose: int, choice: int, gain: float
) -> tuple[int, float, int]:
    """Link a `loose` vertex to the end, or to one side of a neighbour, and make a `cut` there.

    Return that side or -1 if it cannot be, the length that is then saved, and the next loose end.
    """
    splice.counts[WORK] += _STEP_WORK
    side, place = 1, len(splice.kept)
    if choice:
        goal, side = near.after[loose, (choice - 1) >> 1], choice & 1
        gain -= travel_time(splice.travel, loose, wide(goal))
        place = wide(splice.tours.position_of[goal])
    is_linked = choice > 0 and abs(place - splice.tours.position_of[loose]) == 1
    if gain <= 0 or is_linked or place - side > splice.last_cut:
        return -1, gain, END
    splice.cuts[cut] = place - side
    return side, gain + _leg_after(splice, place - side), vertex_at(splice, place + 1 - 2 * side)


@kernel
def _tries(splice: Splice, count: int, sides: int, least: float) -> bool:
    """Make a chain's move if it leaves one route and costs less than `least`, and tell whether."""
    if not sort_cuts(splice, count):
        return False
    cut, side = splice.order[0], 0
    for piece in range(count):
        # The new link from this side leads to the chain's cut before, or to the one after.
        is_back = side == (sides >> cut) & 1
        cut = (cut + count - 1 if is_back else cut + 1) % count
        side, rank = ((sides >> cut) & 1) ^ is_back, 0
        while splice.order[rank] != cut:
            rank += 1
        if rank == (count - 1 if side else 0):
            if not (side and piece == count - 1 and price(splice, count) < least):
                return False
            make(splice, count)
            return True
        set_piece(splice, piece, rank - 1 + side, side == 0)
        cut, side = splice.order[rank - 1 + 2 * side], 1 - side
    return False


@inline_kernel
def _leg_after(splice: Splice, position: int) -> float:
    stops = splice.tours.routes.stops
    return stops[0, min(position + 1, stops.shape[1] - 1)].arrival - stops[0, position].arrival


@inline_kernel
def _between(splice: Splice, one: int, other: int) -> float:
    return 0.0 if min(one, other) == END else travel_time(splice.travel, one, other)
