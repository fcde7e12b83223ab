"""What the values of an OccupancyGrid mean: free, occupied or unknown."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.kernels import Flags
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_base.notices import notify

UNKNOWN, OCCUPIED = -1, 100
# In per cent: the highest occupancy that Nav2's map saver stores as free, and the lowest as a wall.
MOST_FREE, LEAST_OCCUPIED = 25, 65
# Free space that runs along this much of a grid's edge has no wall round it.
_OPEN_EDGE = 0.5
# A smaller part of the free space is only the soft edge of a wall.
_WORTH_A_NOTICE = 0.01


@dataclass(frozen=True)
class Thresholds:
    """The occupancy from 0 to 1 up to which a cell is `free`, and from which it is `occupied`.

    None stands for what the map's own file says, or else for the map saver's value.
    """

    free: float | None = None
    occupied: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not (isinstance(value, Real) and 0 <= float(value) <= 1):
                raise InputError(f"the {name} threshold is {value!r:.40}; give 0 to 1, as in Nav2")
        if self.free is not None and self.occupied is not None and self.free >= self.occupied:
            raise InputError(
                f"the free threshold, {self.free:g}, is not below the occupied one, "
                f"{self.occupied:g}; swap them"
            )

    @property
    def are_given(self) -> bool:
        """Whether either differs from the default."""
        return self != Thresholds()

    def per_cent(self) -> tuple[float, float]:
        """Return both as the values of a grid's cells."""
        free = MOST_FREE if self.free is None else round(100 * self.free, 6)
        return free, LEAST_OCCUPIED if self.occupied is None else round(100 * self.occupied, 6)


def map_of(grid: Grid, thresholds: Thresholds | None = None) -> Map:
    """Return the map of a `grid`. Cells between the `thresholds` are unknown, with a notice."""
    most_free, least_occupied = (thresholds or Thresholds()).per_cent()
    cells, is_free = grid.cells, (grid.cells >= 0) & (grid.cells <= most_free)
    is_faint = (cells > most_free) & (cells < least_occupied)
    free = grid.outline(is_free)
    if is_large_beside(is_faint, is_free):
        low, high = cells[is_faint].min(), cells[is_faint].max()
        notify(
            f"{is_faint.sum() * grid.resolution**2:.1f} m² has an occupancy of "
            f"{low if low == high else f'{low} to {high}'}, between free and occupied, so it "
            "counts as unknown and is not searched. If it is floor, give --free-threshold "
            f"{high / 100:g} (free_threshold in a scenario or a launch)"
        )
    unknown = _adjoining(is_faint | (cells < 0) | (cells > OCCUPIED), is_free)
    edge = np.r_[is_free[[0, -1]].ravel(), is_free[:, [0, -1]].ravel()] if cells.size else is_free
    return Map(
        free,
        unknown=grid.rough_outline(unknown, is_free) if unknown.any() else shapely.MultiPolygon(),
        has_open_edge=bool(edge.sum() > _OPEN_EDGE * len(edge)),
    )


def is_large_beside(cells: Flags, is_free: Flags) -> bool:
    """Tell whether `cells` form patches that matter beside the free space, and not just lines."""
    least = _WORTH_A_NOTICE * np.count_nonzero(is_free)
    return bool(
        np.count_nonzero(cells) > least
        and np.count_nonzero(ndimage.binary_erosion(cells, border_value=1)) > least
    )


def free_area(grid: Grid, thresholds: Thresholds | None = None) -> shapely.Geometry:
    """Return only the free space of that map, and with no notice."""
    most_free, _ = (thresholds or Thresholds()).per_cent()
    return grid.outline((grid.cells >= 0) & (grid.cells <= most_free))


def lethal_area(mask: Grid) -> shapely.Geometry:
    """Return the cells of a keep-out mask that Nav2 forbids; lower values only add cost there."""
    is_lethal, is_open = mask.cells == OCCUPIED, mask.cells == 0
    if is_large_beside(is_costly := ~is_lethal & ~is_open, is_open):
        notify(
            f"{is_costly.sum() * mask.resolution**2:.1f} m² of the mask is neither free nor fully "
            "occupied, so robots may drive there; paint the zones black"
        )
    return mask.outline(is_lethal)


def _adjoining(cells: Flags, is_free: Flags) -> Flags:
    """Return the patches of `cells` that touch free space. The rest lie behind walls."""
    if not cells.any():
        return cells
    patches, count = ndimage.label(cells)
    touches = np.zeros(count + 1, dtype=bool)
    touches[patches[ndimage.binary_dilation(is_free) & cells]] = True
    return touches[patches]
