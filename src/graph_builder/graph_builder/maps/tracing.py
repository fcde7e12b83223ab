"""The exact outline of a set of cells, in time that grows in step with its corners."""

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.kernels import Flags, LongIndices

# The four cells round a point of the grid, anticlockwise from the lower left, as steps in rows and
# columns. The outline has the chosen cells on its left, so it leaves a point southward, eastward,
# northward or westward if the cell of that number is not chosen and the next one is.
_AROUND = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])
_SOUTH, _EAST, _NORTH, _WEST = range(4)


def corners_of(chosen: Flags) -> Flags:
    """Tell for each point of the grid whether the outline of the `chosen` cells bends there."""
    steps = np.diff(np.pad(chosen, 1).view(np.int8), axis=1)
    return np.asarray(steps[1:] != steps[:-1])


def trace_outline(chosen: Flags) -> shapely.MultiPolygon:
    """Return the union of the `chosen` cells, each a unit square at its column and row."""
    rows, columns = np.nonzero(corners_of(chosen))
    if not len(rows):
        return shapely.MultiPolygon()
    patches = ndimage.label(np.pad(chosen, 1))[0]
    around = patches[rows[:, None] + _AROUND[:, 0], columns[:, None] + _AROUND[:, 1]]
    leaves = (around == 0) & (np.roll(around, -1, axis=1) > 0)
    corner, heading = np.nonzero(leaves)
    patch = around[corner, (heading + 1) % 4]

    ahead = _next_corners(rows, columns)[corner, heading]
    # Where two cells touch only at a corner, both turns are open. No ring may touch itself, so it
    # goes over to the other cell just if that is of the same patch.
    right, left = (heading - 1) % 4, (heading + 1) % 4
    turn = np.where(leaves[ahead, right] & (around[ahead, heading] == patch), right, left)
    order, ring = _cycles((leaves.cumsum() - 1)[4 * ahead + turn])

    rings = shapely.linearrings(np.column_stack([columns, rows])[corner[order]], indices=ring)
    # Rings are numbered by their lowest corners, so a patch's border comes before its holes.
    owners = patch[order][np.r_[True, np.diff(ring) > 0]] - 1
    by_owner = owners.argsort(kind="stable")
    return shapely.multipolygons(shapely.polygons(rings[by_owner], indices=owners[by_owner]))


def _next_corners(rows: LongIndices, columns: LongIndices) -> LongIndices:
    """Return for corners that are sorted by row the next one in each of the four directions."""
    by_row, by_column = np.arange(len(rows)), np.lexsort((rows, columns))
    following = np.empty((len(rows), 4), np.int64)
    for order, back, forth in ((by_row, _WEST, _EAST), (by_column, _SOUTH, _NORTH)):
        following[order, back], following[order, forth] = np.roll(order, 1), np.roll(order, -1)
    return following


def _cycles(successors: LongIndices) -> tuple[LongIndices, LongIndices]:
    """Return the members of a permutation cycle by cycle, and the number of each one's cycle."""
    following, order, ends = successors.tolist(), list[int](), [0]
    for first in range(len(following)):
        if following[first] < 0:
            continue
        member = first
        while (successor := following[member]) >= 0:
            order.append(member)
            following[member], member = -1, successor
        ends.append(len(order))
    return np.array(order), np.repeat(np.arange(len(ends) - 1), np.diff(ends))
