"""Which unobserved space is assumed to be free: what a short way leads to from a frontier."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from graph_builder.kernels import Flags
from mgsp_planner.mapping.evidence import CELL, PATCH, TILE, Cells, Tile, sums_of

# Metres of way behind a frontier, along the axes and round any walls that scans have shown.
_DEPTH = 5.0
# The side in cells of the blocks that are assumed free. Smaller ones would give the map more
# corners.
_BLOCK = 16
# The free cells with which a patch counts as opened.
_OPENED_CELLS = 3


class AssumedFree:
    """The blocks of the grid that are assumed free."""

    def __init__(self) -> None:
        self._blocks, self._corner = np.zeros((0, 0), bool), (0, 0)

    def __bool__(self) -> bool:
        return bool(self._blocks.size)

    def update(self, cells: Cells) -> set[Tile]:
        """Go by these `cells`, and return the tiles in which that changes anything."""
        is_opened = (cells.opened >= _OPENED_CELLS) & (cells.closed == 0)
        if not (self or is_opened.any()):
            return set()
        steps, per_tile = round(_DEPTH / CELL / PATCH), TILE // _BLOCK
        tiles = steps * PATCH // TILE + 2
        patches = tiles * TILE // PATCH
        reached = ndimage.binary_dilation(
            np.pad(is_opened, patches), iterations=steps, mask=np.pad(cells.closed, patches) == 0
        )
        # Beside a wall, a block may hold nothing but patches that are closed.
        blocks = sums_of(ndimage.binary_dilation(reached), _BLOCK // PATCH) > 0
        left, bottom = (cell // _BLOCK - tiles * per_tile for cell in cells[:2])
        differs, (rows, columns) = blocks.copy(), self._blocks.shape
        if self:
            column, row = self._corner[0] - left, self._corner[1] - bottom
            differs[row : row + rows, column : column + columns] ^= self._blocks
        self._blocks, self._corner = blocks, (left, bottom)
        changed = (np.argwhere(differs)[:, ::-1] + self._corner) // per_tile
        return set(map(tuple, changed.tolist()))

    def round(self, tile: Tile, pad: int) -> Flags:
        """Tell for each cell of a tile, and for so many round it, whether it is assumed free."""
        if not self:
            return np.zeros((TILE + 2 * pad,) * 2, bool)
        along: list[NDArray[np.int64]] = [
            np.arange(index * TILE - pad, (index + 1) * TILE + pad) // _BLOCK - first
            for index, first in zip(tile, self._corner, strict=True)
        ]
        return self._blocks.take(along[1], axis=0, mode="clip").take(along[0], axis=1, mode="clip")
