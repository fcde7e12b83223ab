"""What the values of an OccupancyGrid mean."""

import shapely

from graph_builder.maps.grid import Grid

UNKNOWN, OCCUPIED = -1, 100
# The highest occupancy, in per cent, that Nav2's map saver stores as free.
MOST_FREE = 25


def free_area(grid: Grid) -> shapely.Geometry:
    """Return the cells from 0 to 25. Unknown cells block like occupied ones."""
    return grid.outline((grid.cells >= 0) & (grid.cells <= MOST_FREE))


def lethal_area(mask: Grid) -> shapely.Geometry:
    """Return the cells of a keep-out mask that Nav2 forbids; lower values only add cost there."""
    return mask.outline(mask.cells == OCCUPIED)
