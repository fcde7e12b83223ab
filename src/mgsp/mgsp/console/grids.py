"""The belief and the corrected map as small images for the page."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageColor
from scipy import ndimage

from graph_builder.maps import occupancy
from graph_builder.maps.grid import Grid
from mgsp.pictures import palette
from mgsp.web.sheet import Sheet

_CLEAR = "#00000000"
# Cells of unknown space that are coloured behind a frontier. Solid things are unknown inside too.
_FRINGE = 6


def belief_image(heat: Grid, missed: Grid, sheet: Sheet) -> dict[str, Any]:
    """Return the grids of the topics `belief` and `seen` as one heat map.

    However unlikely a place is, it keeps a colour until it is more likely seen than not.
    """
    likelihood = heat.cells / max(heat.cells.max(initial=0), 1) * missed.cells.max(initial=0) / 100
    levels = np.digitize(likelihood, palette.HEAT_LEVELS, right=True)
    levels = np.where(missed.cells > 50, levels.clip(max=len(palette.HEAT) - 4), levels)
    # A cell beside a wall takes its neighbour's colour, so that no white fringe shows.
    levels[missed.cells < 0] = len(palette.HEAT)
    levels = np.where(missed.cells < 0, ndimage.minimum_filter(levels, 3), levels)
    return _image(heat, levels, (*palette.HEAT, palette.CUT_OFF), sheet)


def corrected_image(grid: Grid, was_free: NDArray[np.bool_] | None, sheet: Sheet) -> dict[str, Any]:
    """Return the walls of a corrected map, and where it differs from one that `was_free`."""
    is_free = grid.cells == 0
    is_unknown = grid.cells == occupancy.UNKNOWN
    frontier = ndimage.binary_dilation(is_free, iterations=_FRINGE, mask=is_unknown)
    was_free = is_free if was_free is None else was_free
    kinds = np.select([is_free & was_free, is_free, was_free, frontier], [0, 1, 2, 3], 4)
    colours = _CLEAR, f"{palette.OPENED}40", palette.BLOCKED, palette.UNKNOWN, palette.WALL
    return _image(grid, kinds, colours, sheet)


def cropped(grid: Grid) -> Grid:
    """Return a corrected map without the unknown space round it, but for a fringe."""
    known = np.argwhere(grid.cells != occupancy.UNKNOWN)
    if not len(known):
        return grid
    (bottom, left), (top, right) = (
        (known.min(axis=0) - _FRINGE).clip(0),
        known.max(axis=0) + _FRINGE,
    )
    origin = np.add(grid.origin, np.multiply((left, bottom, 0), grid.resolution))
    return Grid(grid.cells[bottom : top + 1, left : right + 1], grid.resolution, origin.tolist())


def extent_of(grid: Grid) -> tuple[float, ...]:
    """Return the left, bottom, right and top of a grid that is not turned."""
    (left, bottom, _), (rows, columns) = grid.origin, grid.cells.shape
    return left, bottom, left + columns * grid.resolution, bottom + rows * grid.resolution


def _image(grid: Grid, kinds: NDArray[Any], colours: Sequence[str], sheet: Sheet) -> dict[str, Any]:
    image, file = Image.fromarray(kinds[::-1].astype(np.uint8)), io.BytesIO()
    image.putpalette(
        b"".join(bytes(ImageColor.getcolor(colour, "RGBA")) for colour in colours), "RGBA"
    )
    image.save(file, "PNG")
    return sheet.box(extent_of(grid)) | {
        "href": f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
    }
