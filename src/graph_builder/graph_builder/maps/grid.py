"""Square cells placed in the map's frame, as in an OccupancyGrid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from graph_builder.kernels import Flags, Floats
from mgsp_base.errors import InputError, require_positive
from mgsp_base.limits import MOST_COORDINATE, MOST_PIXELS, MOST_VERTICES, require_at_most

_FINEST, _COARSEST = 1e-4, 1e4
_MOST_ROUGH_CORNERS = MOST_VERTICES // 5


@dataclass(frozen=True, eq=False)
class Grid:
    """Row 0 of `cells` is the bottom one. `origin` is the (x, y, yaw) of the lower left corner."""

    cells: NDArray[Any]
    resolution: float
    origin: Sequence[float]

    def __post_init__(self) -> None:
        if self.cells.ndim != 2:
            raise InputError(f"the grid has the shape {self.cells.shape}; give rows of cells")
        require_at_most("cells", self.cells.size, MOST_PIXELS, "give a smaller or coarser grid")
        require_positive("the resolution", self.resolution)
        if not _FINEST <= self.resolution <= _COARSEST:
            raise InputError(f"the resolution is {self.resolution:g}; give a cell's side in metres")
        if len(self.origin) != 3 or not all(abs(it) < MOST_COORDINATE for it in self.origin):
            raise InputError(f"the origin is {self.origin}; give x and y in metres, and a yaw")

    def outline(self, chosen: Flags) -> shapely.Geometry:
        """Return the union of the `chosen` cells."""
        change, corners = _steps_and_corners(chosen)
        require_at_most("corners", corners, MOST_VERTICES, "remove noise, or give a coarser map")
        row, left = np.nonzero(change[1:] == 1)
        right = np.nonzero(change[1:] == -1)[1]
        # Runs that lie exactly on each other become one box, so that long walls cost nothing.
        order = np.lexsort((row, right, left))
        row, left, right = row[order], left[order], right[order]
        gaps = (np.diff(row) != 1) | (np.diff(left) != 0) | (np.diff(right) != 0)
        first, last = np.r_[True, gaps][: len(row)], np.r_[gaps, True][: len(row)]
        boxes = shapely.box(left[first], row[first], right[first], row[last] + 1)
        union = shapely.simplify(shapely.union_all(boxes), 0)
        # Rounding to a nanometre keeps stored maps short.
        return shapely.transform(
            union, lambda xy: (xy * self.resolution @ self._turn + self.origin[:2]).round(9)
        )

    def rough_outline(self, chosen: Flags) -> shapely.Geometry:
        """Return the same or, if it has too many corners, that of larger cells which cover them."""
        if _steps_and_corners(chosen)[1] <= _MOST_ROUGH_CORNERS:
            return self.outline(chosen)
        even = np.pad(chosen, [(0, size % 2) for size in chosen.shape])
        coarse = np.asarray(even.reshape(len(even) // 2, 2, -1, 2).any(axis=(1, 3)))
        return Grid(coarse, 2 * self.resolution, self.origin).rough_outline(coarse)

    def values_at(self, points: Floats) -> NDArray[Any]:
        """Return the value of the cell under each point, and 0 off the grid."""
        cell = np.floor((points - self.origin[:2]) @ self._turn.T / self.resolution)
        column, row = (np.clip(cell, -1, self.cells.shape[::-1]).astype(int) + 1).T
        return np.pad(self.cells, 1)[row, column]

    @property
    def _turn(self) -> Floats:
        cos, sin = math.cos(self.origin[2]), math.sin(self.origin[2])
        return np.array([[cos, sin], [-sin, cos]])


def _steps_and_corners(chosen: Flags) -> tuple[NDArray[np.int8], int]:
    """Return 1 where a row enters the `chosen` cells and -1 where it leaves, and their corners."""
    steps = np.asarray(np.diff(np.pad(chosen, 1).view(np.int8), axis=1), dtype=np.int8)
    return steps, int(np.count_nonzero(steps[1:] != steps[:-1]))
