"""The roadmap in tight gaps: those that a robot passes, but without its margin.

Navigation is at its least reliable there. So a tight gap is no short cut, and it is entered from
an approach node on its centre line.
"""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from graph_builder.geometry.walls import Walls, rooms_at
from graph_builder.kernels import Flags, Floats, LongIndices

# Metres added to the cost of an edge that is to be used only when every other way is blocked.
LAST_RESORT = 1000.0
# How far an approach node is from the gap, in clearances.
_APPROACH = 1.6
_ANGLES = np.linspace(0, math.tau, 72, endpoint=False)
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def approaches(barriers: Walls, tight: Floats, clearance: float) -> tuple[Floats, LongIndices]:
    """Return places with the `clearance` in front of and behind gaps, and whose each one is.

    Seen from one of the `tight` places, the centre line runs where there is the most room.
    """
    circles = tight[:, None] + _APPROACH * clearance * _DIRECTIONS
    nearer = (tight[:, None] + circles) / 2
    rooms, nearer_rooms = (
        rooms_at(barriers, centres, 3 * clearance) for centres in (circles, nearer)
    )
    # Beyond a thin wall there is room too, but not halfway there.
    worth = rooms + 4 * nearer_rooms
    ahead = worth.argmax(axis=1)
    behind = np.where(_DIRECTIONS[ahead] @ _DIRECTIONS.T < -0.5, worth, -np.inf).argmax(axis=1)
    owners, directions = np.tile(np.arange(len(tight)), 2), np.r_[ahead, behind]
    roomy = rooms[owners, directions] > clearance
    return circles[owners, directions][roomy], owners[roomy]


def needed_edges(
    pairs: LongIndices, lengths: Floats, rooms: Floats, *, free: Flags, inner: Flags, axial: Flags
) -> Flags:
    """Tell which edges are `free` to use, or needed to join a place to the others.

    Of several ways, it takes one that enters by an `axial` edge and goes on by `inner` ones.
    `rooms` is the room at each edge's tighter end, so that a gap is lined up for at its narrowest.
    """
    ranks = np.select([free, inner, axial], [1.0, 1e3 + lengths, 1e6 + rooms], 1e9 + lengths)
    count = int(pairs.max(initial=0)) + 1
    ends = pairs.astype(np.int32).T
    forest = minimum_spanning_tree(coo_array((ranks, (*ends,)), shape=(count, count))).tocoo()
    needed = np.sort(np.column_stack([forest.row, forest.col]).astype(np.int64), axis=1)
    return free | np.isin(pairs @ (count, 1), needed @ (count, 1))
