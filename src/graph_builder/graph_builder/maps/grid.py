"""Square cells placed in the map's frame, as in an OccupancyGrid."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from graph_builder.kernels import Flags, Floats
from graph_builder.maps.tracing import corners_of, trace_outline
from mgsp_base.errors import InputError, require_positive
from mgsp_base.limits import MOST_COORDINATE, MOST_PIXELS, MOST_VERTICES, require_at_most

_FINEST, _COARSEST = 1e-4, 1e4
_MOST_ROUGH_CORNERS = MOST_VERTICES // 5
_TOO_MANY_CORNERS = "remove the noise, as with a median filter, or give a coarser or smaller map"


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
        if len(self.origin) != 3 or not all(
            abs(coordinate) < MOST_COORDINATE for coordinate in self.origin
        ):
            raise InputError(f"the origin is {self.origin}; give x and y in metres, and a yaw")

    def outline(self, chosen: Flags) -> shapely.Geometry:
        """Return the union of the `chosen` cells."""
        corners = int(np.count_nonzero(corners_of(chosen)))
        require_at_most("corners", corners, MOST_VERTICES, _TOO_MANY_CORNERS)
        return self._placed(trace_outline(chosen))

    def rough_outline(self, chosen: Flags, spared: Flags) -> shapely.Geometry:
        """Return the same or, if it has too many corners, that of larger cells which cover them.

        The `spared` cells are no part of it either way.
        """
        coarse, side = chosen, 1
        while np.count_nonzero(corners_of(coarse)) > _MOST_ROUGH_CORNERS:
            even = np.pad(coarse, [(0, size % 2) for size in coarse.shape])
            coarse = even[::2, ::2] | even[::2, 1::2] | even[1::2, ::2] | even[1::2, 1::2]
            side *= 2
        rows, columns = chosen.shape
        covered = coarse.repeat(side, axis=0)[:rows].repeat(side, axis=1)[:, :columns]
        return self._placed(trace_outline(covered & ~spared))

    def values_at(self, points: Floats) -> NDArray[Any]:
        """Return the value of the cell under each point, and 0 off the grid."""
        cell = np.floor((points - self.origin[:2]) @ self._turn.T / self.resolution)
        column, row = (np.clip(cell, -1, self.cells.shape[::-1]).astype(int) + 1).T
        return np.pad(self.cells, 1)[row, column]

    def _placed(self, cells: shapely.Geometry) -> shapely.Geometry:
        # Rounding to a nanometre keeps stored maps short.
        return shapely.transform(
            cells, lambda xy: (xy * self.resolution @ self._turn + self.origin[:2]).round(9)
        )

    @property
    def _turn(self) -> Floats:
        cos, sin = math.cos(self.origin[2]), math.sin(self.origin[2])
        return np.array([[cos, sin], [-sin, cos]])
