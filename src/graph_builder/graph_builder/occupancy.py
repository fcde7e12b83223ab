"""What the values of an OccupancyGrid mean."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.grid import Grid
from graph_builder.map import Map

UNKNOWN, OCCUPIED = -1, 100
# The highest occupancy, in per cent, that Nav2's map saver stores as free.
MOST_FREE = 25


def free_area(grid: Grid) -> shapely.Geometry:
    """Return the cells from 0 to 25. Unknown cells block like occupied ones."""
    return grid.outline((grid.cells >= 0) & (grid.cells <= MOST_FREE))


def lethal_area(mask: Grid) -> shapely.Geometry:
    """Return the cells of a keep-out mask that Nav2 forbids; lower values only add cost there."""
    return mask.outline(mask.cells == OCCUPIED)


def map_from_occupancy(values: ArrayLike, resolution: float, origin: Sequence[float]) -> Map:
    """Return the map of an OccupancyGrid's `values`, placed as a `Grid` is."""
    return Map(free_area(Grid(np.asarray(values), resolution, origin)))
