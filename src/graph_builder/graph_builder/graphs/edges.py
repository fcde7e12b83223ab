"""Joins a roadmap's nodes by short edges, and prices those by the room that they have."""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.spatial import KDTree

from graph_builder.geometry.walls import Walls, leg_is_clear, point_at, rooms_at, squared_distance
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.tight_gaps import LAST_RESORT, approaches, needed_edges
from graph_builder.kernels import Flags, Floats, Indices, LongIndices, kernel

# In node spacings: an edge reaches the diagonal neighbours on the lattice.
LONGEST_EDGE = 1.5
# An edge without the margin costs this many times its length.
_TIGHT_COST = 2.0


class Nodes(NamedTuple):
    """Nodes at `places`, of which the first few, the `starts`, may be left by any way.

    The pairs in `chain` follow each other along a wall. `strays` lack the margin, and look further.
    """

    places: Floats
    chain: Indices
    strays: Indices
    starts: int = 0


def join(
    space: ConfigurationSpace, clearance: float, spacing: float, nodes: Nodes
) -> tuple[Floats, LongIndices, Floats]:
    """Return the places with any that tight gaps add, the joined pairs, and their costs."""
    if space.avoids_narrow_gaps:
        return _edges_avoiding_gaps(space, clearance, spacing, nodes)
    return nodes.places, *_edges(space, clearance, spacing, nodes)


def both_ways(pairs: LongIndices, costs: Floats, count: int) -> csr_array:
    """Return the matrix of the edges among so many nodes."""
    tails, heads = pairs.astype(np.int32).T
    entries = np.r_[costs, costs], (np.r_[tails, heads], np.r_[heads, tails])
    return coo_array(entries, shape=(count, count)).tocsr()


def _edges(
    space: ConfigurationSpace, clearance: float, spacing: float, nodes: Nodes
) -> tuple[LongIndices, Floats]:
    places, chain, strays, _ = nodes
    tree = KDTree(places)
    near = tree.query_pairs(LONGEST_EDGE * spacing, output_type="ndarray")
    reach = LONGEST_EDGE * spacing + 2 * (clearance - space.clearance)
    far = [
        (stray, other) for stray in strays for other in tree.query_ball_point(places[stray], reach)
    ]
    pairs = np.sort(np.vstack([chain, near, np.reshape(far, (-1, 2))]).astype(np.int64), axis=1)
    _, unique = np.unique(pairs[:, 0] * len(places) + pairs[:, 1], return_index=True)
    unique = unique[pairs[unique, 0] != pairs[unique, 1]]
    pairs = pairs[unique]
    # Tight nodes share what room they have, and a link of the chain may squeeze through a door.
    rooms = rooms_at(space.map.barriers, places, 2 * clearance)[pairs].min(axis=1)
    needed = np.where(rooms < space.passing_clearance, space.clearance, space.passing_clearance)
    least = np.where(rooms < clearance, np.maximum(0.95 * rooms, needed), clearance)
    least[unique < len(chain)] = needed[unique < len(chain)]
    costs = np.empty(len(pairs))
    _price(space.map.barriers, places, pairs, least, clearance, costs)
    return pairs[np.isfinite(costs)], costs[np.isfinite(costs)]


def _edges_avoiding_gaps(
    space: ConfigurationSpace, clearance: float, spacing: float, nodes: Nodes
) -> tuple[Floats, LongIndices, Floats]:
    places, chain, strays, starts = nodes
    barriers, count = space.map.barriers, len(places)
    tight = starts + np.flatnonzero(
        rooms_at(barriers, places[starts:], clearance) < clearance - 1e-9
    )
    ahead, owners = approaches(barriers, places[tight], clearance)
    axes = np.column_stack([tight[owners], count + np.arange(len(ahead))])
    places = np.vstack([places, ahead])
    pairs, costs = _edges(
        space, clearance, spacing, Nodes(places, np.vstack([chain, axes]), strays)
    )
    lengths = np.hypot(*(places[pairs[:, 0]] - places[pairs[:, 1]]).T)
    axial = np.isin(pairs @ (len(places), 1), axes @ (len(places), 1))
    usable = needed_edges(
        pairs,
        lengths,
        rooms_at(barriers, places, clearance)[pairs].min(axis=1),
        free=is_roomy(costs, lengths) | (pairs[:, 0] < starts),
        inner=np.isin(pairs[:, 0], tight) & np.isin(pairs[:, 1], tight),
        axial=axial,
    )
    kept = np.arange(len(places)) < count
    kept[pairs[usable & axial, 1]] = True
    joins = kept[pairs].all(axis=1)
    return places[kept], (kept.cumsum() - 1)[pairs[joins]], (costs + LAST_RESORT * ~usable)[joins]


def is_roomy(costs: Floats, lengths: Floats) -> Flags:
    """Tell for edges of these `costs` and `lengths` whether they keep the margin."""
    return costs < (1 + _TIGHT_COST) / 2 * np.maximum(lengths, 1e-9)


@kernel
def _price(
    barriers: Walls,
    places: Floats,
    pairs: LongIndices,
    least: Floats,
    clearance: float,
    costs: Floats,
) -> None:
    for index in range(len(pairs)):
        a, b = point_at(places, pairs[index, 0]), point_at(places, pairs[index, 1])
        # Sparse matrices would take a cost of zero for no edge.
        costs[index] = max(math.sqrt(squared_distance(a, b)), 1e-9)
        if not leg_is_clear(barriers, a, b, clearance):
            fits = least[index] < clearance and leg_is_clear(barriers, a, b, least[index])
            costs[index] *= _TIGHT_COST if fits else math.inf
