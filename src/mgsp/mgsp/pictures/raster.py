"""A map cut into cells that are fine enough to show what is seen, and when."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from graph_builder.graphs.areas import is_searchable
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Flags, Floats

_MOST_CELLS, _MOST_A_SIDE = 400_000, 1600


class Raster:
    """Cells of this `size`, bottom row first, over the `extent`: left, right, bottom and top."""

    def __init__(self, team_space: TeamSpace, coarser: float = 1.0) -> None:
        self._team_space, free = team_space, team_space.map.free
        low, high = np.reshape(free.bounds, (2, 2))
        span = high - low
        self.size = coarser * float(
            max(np.sqrt(span.prod() / _MOST_CELLS), span.max() / _MOST_A_SIDE)
        )
        counts = np.ceil(span / self.size)
        self.extent = tuple(np.column_stack([low, low + counts * self.size]).ravel().tolist())
        x, y = np.meshgrid(
            *(low[axis] + (np.arange(counts[axis]) + 0.5) * self.size for axis in (0, 1))
        )
        self._inside = shapely.contains_xy(free, x, y)
        self._centres = np.column_stack([x[self._inside], y[self._inside]])
        self._nearest = ndimage.distance_transform_edt(
            ~self._inside, return_distances=False, return_indices=True
        )

    def of(self, measure: Callable[[Floats], NDArray[Any]]) -> NDArray[Any]:
        """Return a `measure` of each free cell's centre.

        Other cells get that of the nearest free one, so that no fringe shows along the walls.
        """
        values = measure(self._centres)
        cells = np.zeros(self._inside.shape + values.shape[1:], values.dtype)
        cells[self._inside] = values
        return cells[tuple(self._nearest)]

    def searchable(self) -> Flags:
        """Tell for each cell whether some robot can get to see it."""
        return self.of(lambda points: is_searchable(self._team_space, points))
