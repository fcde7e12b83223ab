"""From the cells of an OccupancyGrid to a map."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.errors import InputError, require_positive
from graph_builder.kernels import Flags
from graph_builder.map import Map

UNKNOWN = -1
# The highest occupancy, in per cent, that Nav2's map saver stores as free.
_MOST_FREE = 25


def map_from_occupancy(values: ArrayLike, resolution: float, origin: Sequence[float]) -> Map:
    """Return the map of an OccupancyGrid's `values`, whose row 0 is the bottom one.

    Cells from 0 to 25 are free; unknown cells (-1) block like occupied ones. `origin` is the
    (x, y, yaw) of the lower left corner, and `resolution` is in metres a cell.
    """
    cells = np.asarray(values)
    if cells.ndim != 2:
        raise InputError(f"the grid has the shape {cells.shape}; give rows of cells")
    require_positive("the resolution", resolution)
    if len(origin) != 3 or not all(map(math.isfinite, origin)):
        raise InputError(f"the origin is {list(origin)}; give three finite numbers: x, y, yaw")
    x, y, yaw = origin
    turn = np.array([[math.cos(yaw), math.sin(yaw)], [-math.sin(yaw), math.cos(yaw)]])
    outline = _outline((cells >= 0) & (cells <= _MOST_FREE))
    # Rounding to a nanometre keeps stored maps short.
    return Map(shapely.transform(outline, lambda xy: (xy * resolution @ turn + (x, y)).round(9)))


def _outline(free: Flags) -> shapely.Geometry:
    """Return the union of the `free` cells, in cells."""
    change = np.diff(np.pad(free, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    row, left = np.nonzero(change == 1)
    right = np.nonzero(change == -1)[1]
    return shapely.simplify(shapely.union_all(shapely.box(left, row, right, row + 1)), 0)
