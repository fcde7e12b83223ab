"""Iterated local search: perturb the route in one place, descend, and keep that or take it back."""

from graph_builder.kernels import Indices, inline_kernel, kernel, wide
from mgsp_planner.optimisation.rng import Rng, accepts, below, uniform
from mgsp_planner.routing.auto.local_search import Heat
from mgsp_planner.routing.auto.neighbours import Neighbours
from mgsp_planner.routing.pieces import route_cost
from mgsp_planner.routing.single.or_opt import descend
from mgsp_planner.routing.single.splices import (
    MOST_CUTS,
    TRY,
    WORK,
    Splice,
    conclude,
    make,
    price,
    reorder,
    set_piece,
    sort_cuts,
    vertex_at,
    wake,
)

# The fraction of perturbations that are grafts, and the most stops in one.
_GRAFTS, _LONGEST_GRAFT = 0.4, 100
# The fractions of the others whose cuts are near each other in the route, or have one far off.
_ALONG, _FAR = 0.4, 0.25
_LONGEST_PIECE, _NEIGHBOURS = 30, 8
# A kick is drawn so many times at most, until one costs no more than so many units of heat.
_DRAWS, _HARDEST = 100, 16
_NO_LIMIT = 2**62


@kernel
def iterate(
    splice: Splice,
    near: Neighbours,
    heat: Heat,
    donors: Indices,
    temperature: float,
    work: int,
    rng: Rng,
) -> None:
    """Work on a route that is a local optimum. The rows of `donors` are routes to learn from."""
    routes, until = splice.tours.routes, splice.counts[WORK] + TRY * work
    while splice.counts[WORK] < until:
        before, vertex = route_cost(routes, 0), wide(near.targets[below(rng, len(near.targets))])
        if uniform(rng) < _GRAFTS:
            vertex = _graft(splice, donors[below(rng, len(donors))], rng)
        else:
            _kick(splice, near, vertex, _HARDEST * _unit(splice, heat, vertex), rng)
        unit = _unit(splice, heat, vertex)
        descend(splice, near, heat.spacing, _NO_LIMIT)
        conclude(splice, accepts(rng, route_cost(routes, 0) - before, temperature * unit))


@inline_kernel
def _unit(splice: Splice, heat: Heat, vertex: int) -> float:
    """Return what a small detour at `vertex` costs."""
    stops, position = splice.tours.routes.stops, splice.tours.position_of[vertex]
    behind = stops[0, stops.shape[1] - 1].weight_sum - stops[0, position].weight_sum
    return heat.spacing[vertex] * (behind + heat.floor)


@kernel
def _kick(splice: Splice, near: Neighbours, vertex: int, most: float, rng: Rng) -> None:
    """Put the pieces between three or four cuts in the opposite order, as a double bridge does."""
    cuts, positions, roll = splice.cuts, splice.tours.position_of, uniform(rng)
    for _ in range(_DRAWS):
        count, other = MOST_CUTS if roll < _ALONG else MOST_CUTS - below(rng, 2), vertex
        cuts[0] = min(positions[vertex] - below(rng, 2), splice.last_cut)
        for cut in range(1, count):
            if roll < _ALONG:
                place = cuts[cut - 1] + 1 + below(rng, _LONGEST_PIECE)
            elif roll > 1 - _FAR and cut == count - 1:
                place = below(rng, 2 * len(splice.kept))
            else:
                for _ in range(1 + below(rng, 2)):
                    other = wide(near.after[other, below(rng, _NEIGHBOURS)])
                place = positions[other] - below(rng, 2)
            cuts[cut] = min(place, splice.last_cut)
        splice.counts[WORK] += TRY
        if sort_cuts(splice, count):
            for piece in range(count - 1):
                set_piece(splice, piece, count - 2 - piece, below(rng, 4) == 0)
            if price(splice, count) < most:
                make(splice, count)
                return


@kernel
def _graft(splice: Splice, donor: Indices, rng: Rng) -> int:
    """Visit some stops in a row as the `donor` does, and return one of them.

    They come where the route has their first or their last, and leave gaps where they were.
    """
    tours, end = splice.tours, splice.last_cut + 1
    positions, is_taken, spare = tours.position_of, tours.route_of, tours.spare
    low = 1
    for _ in range(_DRAWS // 2):
        low = 1 + below(rng, end - 2)
        if abs(positions[donor[low + 1]] - positions[donor[low]]) != 1:
            break
    length = int(3 * (_LONGEST_GRAFT / 3) ** uniform(rng))
    low = max(low - below(rng, length), 1)
    high = min(low + length + 1, end)
    anchor, flipped = positions[donor[high - 1 if below(rng, 2) else low]], below(rng, 4) == 0
    first, last = end, 0
    for index in range(low, high):
        # `reorder` puts every vertex back on route 0.
        is_taken[donor[index]], position = 1, wide(positions[donor[index]])
        first, last = min(first, position), max(last, position)
    filled = 0
    for position in range(first, last + 1):
        if position == anchor:
            for step in range(high - low):
                spare[filled + step] = donor[high - 1 - step if flipped else low + step]
            filled += high - low
        elif not is_taken[vertex_at(splice, position)]:
            spare[filled] = vertex_at(splice, position)
            filled += 1
    for index in range(filled):
        here = wide(positions[spare[index]])
        before = positions[spare[index - 1]] if index else first - 1
        after = positions[spare[index + 1]] if index < filled - 1 else last + 1
        if abs(here - before) != 1 or abs(here - after) != 1:
            wake(splice, here)
    splice.counts[WORK] += TRY + filled
    reorder(splice, first, filled)
    return wide(donor[low])
