"""What the scans say of each cell, on a grid that grows with them."""

from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from graph_builder.geometry.walls import room_at, rooms_at
from graph_builder.kernels import Flags, Floats, inline_kernel
from graph_builder.maps.map import Map
from mgsp_base.pose import Point

# A cell's side in metres, and in cells those of a tile and of a patch.
CELL, TILE, PATCH = 0.05, 64, 4
# What the given map has in a cell: nothing, the outer layer of a wall, or free space.
VOID, SHELL, FLOOR = range(3)
# What the scans have shown of it.
UNOBSERVED, FREE, OCCUPIED = range(3)
# Metres of a wall that count as its outer layer. Only a clear view through it opens that.
_SHELL_DEPTH = 0.3

# A tile's column and row, counted from the origin of the map's frame.
Tile = tuple[int, int]


class Cells(NamedTuple):
    """The grid as kernels take it. Its first cell has the column `left` and the row `bottom`.

    Returns raise a cell's `score`, and rays that pass lower it. It has been above zero `since` that
    tenth of a second. No scan changes a `state` that `is_fixed`, as by SLAM. A tile is `touched`
    by any new state. Of each patch's cells of which the map has nothing, so many are `opened`, or
    free. All others are `closed`, and so are the occupied ones.
    """

    left: int
    bottom: int
    given: NDArray[np.uint8]
    state: NDArray[np.uint8]
    score: NDArray[np.int8]
    since: NDArray[np.uint16]
    is_fixed: Flags
    opened: NDArray[np.int8]
    closed: NDArray[np.int8]
    touched: Flags


class Evidence:
    """The `cells` of the places that scans have reached, over a `given` map or over none."""

    def __init__(self, given: Map | None) -> None:
        self.given = given
        self.cells = _blank((0, 0), (0, 0))
        self._drawn: set[Tile] = set()
        self._covered: set[tuple[int, ...]] = set()

    def cover(self, centre: Point, reach: float) -> None:
        """Make sure of the cells within `reach` of `centre`."""
        span = tuple(
            int((middle + sign * reach) // (TILE * CELL)) for sign in (-1, 1) for middle in centre
        )
        if span not in self._covered:
            self._covered.add(span)
            self.include(product(range(span[0], span[2] + 1), range(span[1], span[3] + 1)))

    def include(self, tiles: Iterable[Tile]) -> None:
        """Make sure of the cells of these `tiles`."""
        if fresh := sorted(set(tiles) - self._drawn):
            self._grow(np.min(fresh, axis=0), np.max(fresh, axis=0) + 1)
            self._drawn.update(fresh)
            for tile in fresh if self.given else ():
                self.cells.given[self.window(tile)] = self._as_given(tile)
                self._count(self.window(tile))

    def window(self, tile: Tile, pad: int = 0) -> tuple[slice, slice]:
        """Return the rows and columns of a tile, and of so many cells round it."""
        column, row = tile[0] * TILE - self.cells.left, tile[1] * TILE - self.cells.bottom
        return slice(row - pad, row + TILE + pad), slice(column - pad, column + TILE + pad)

    def tiles_where(self, flags: Flags) -> Iterator[Tile]:
        """Yield the tiles for which `flags`, in the shape of `touched`, are set."""
        for row, column in np.argwhere(flags).tolist():
            yield column + self.cells.left // TILE, row + self.cells.bottom // TILE

    def values_at(self, layer: NDArray[Any], points: Floats) -> NDArray[Any]:
        """Return what one `layer` of the cells has under each point, and 0 off the grid."""
        column, row = (np.floor(points / CELL).astype(int) - self.cells[:2]).T
        inside = (row >= 0) & (row < layer.shape[0]) & (column >= 0) & (column < layer.shape[1])
        values = np.zeros(len(points), layer.dtype)
        values[inside] = layer[row[inside], column[inside]]
        return values

    def holds(self, points: Floats) -> Flags:
        """Tell for each point whether its cell has been made sure of."""
        tiles, number = np.unique(
            np.floor(points / (TILE * CELL)).astype(int) @ (1, 1j), return_inverse=True
        )
        return np.array([(tile.real, tile.imag) in self._drawn for tile in tiles.tolist()], bool)[
            number
        ]

    def overwrite(
        self, window: tuple[slice, slice], chosen: Flags, state: Any, *, is_fixed: bool = False
    ) -> None:
        """Put the `chosen` cells in a `window` of whole tiles into a `state`, with no score."""
        cells = self.cells
        before = cells.state[window].copy()
        np.copyto(cells.state[window], state, where=chosen, casting="unsafe")
        cells.score[window][chosen], cells.is_fixed[window][chosen] = 0, is_fixed
        tiles = tuple(_coarser(span, TILE) for span in window)
        cells.touched[tiles] |= sums_of(cells.state[window] != before, TILE) > 0
        self._count(window)

    @property
    def everywhere(self) -> tuple[slice, slice]:
        """The window of all cells."""
        rows, columns = self.cells.state.shape
        return slice(0, rows), slice(0, columns)

    def _count(self, window: tuple[slice, slice]) -> None:
        cells, patches = self.cells, tuple(_coarser(span, PATCH) for span in window)
        state, is_void = cells.state[window], cells.given[window] == VOID
        cells.opened[patches] = sums_of((state == FREE) & is_void, PATCH)
        cells.closed[patches] = sums_of((state == OCCUPIED) | ~is_void, PATCH)

    def _grow(self, low: NDArray[np.int64], high: NDArray[np.int64]) -> None:
        """Hold the tiles from `low` up to `high`, and one more all round."""
        old = self.cells
        first = np.array(old[:2]) // TILE
        last, low, high = first + old.touched.shape[::-1], low - 1, high + 1
        if old.touched.size:
            # Growing by a good part at a time keeps the copying rare.
            spare = (last - first) // 4
            low, high = (
                np.where(low < first, low - spare, first),
                np.where(high > last, high + spare, last),
            )
            if (low == first).all() and (high == last).all():
                return
        self.cells = _blank(tuple(low.tolist()), tuple((high - low).tolist()))
        layers: list[Any] = [old[2:], self.cells[2:]]
        for before, now in zip(*layers, strict=True) if old.touched.size else ():
            column, row = (first - low) * (len(now) // len(self.cells.touched))
            now[row : row + before.shape[0], column : column + before.shape[1]] = before

    def _as_given(self, tile: Tile) -> NDArray[Any] | int:
        assert self.given is not None
        free, walls, side = self.given.free, self.given.walls, TILE * CELL
        x, y = (tile[0] + 0.5) * side, (tile[1] + 0.5) * side
        if room_at(walls, (x, y), side) >= side:
            return FLOOR if shapely.contains_xy(free, x, y) else VOID
        centres = cell_centres(tile)
        rooms, is_free = (
            rooms_at(walls, centres, _SHELL_DEPTH),
            shapely.contains_xy(free, *centres.transpose(2, 0, 1)),
        )
        return np.select(
            [is_free & (rooms > 0.71 * CELL), rooms < _SHELL_DEPTH], [FLOOR, SHELL], VOID
        )


def cell_centres(tile: Tile) -> Floats:
    """Return x and y for each row and column of a tile."""
    return np.dstack(
        np.meshgrid(*((index * TILE + np.arange(TILE) + 0.5) * CELL for index in tile))
    )


def area_of_tiles(tiles: Iterable[Tile]) -> shapely.Geometry:
    """Return the union of the `tiles`."""
    corners = np.reshape(sorted(tiles), (-1, 2))
    boxes = shapely.box(*(corners * (TILE * CELL)).T, *((corners + 1) * (TILE * CELL)).T)
    return shapely.simplify(shapely.union_all(boxes), 0)


def tiles_under(area: shapely.Geometry) -> set[Tile]:
    """Return the tiles whose inside meets an `area`."""
    tiles, side = set[Tile](), TILE * CELL
    for part in shapely.get_parts(area):
        low, high = (np.reshape(part.bounds, (2, 2)) // side).astype(int)
        tried = np.array(list(product(*map(range, low, high + 1))))
        boxes = shapely.box(*(tried * side + 1e-6).T, *((tried + 1) * side - 1e-6).T)
        tiles.update(map(tuple, tried[shapely.intersects(part, boxes)].tolist()))
    return tiles


@inline_kernel
def cell_at(cells: Cells, x: float, y: float) -> tuple[int, int]:
    """Return the row and the column of a place, or those of the nearest cell."""
    row = min(max(y * (1 / CELL) - cells.bottom, 0.0), cells.state.shape[0] - 1.0)
    column = min(max(x * (1 / CELL) - cells.left, 0.0), cells.state.shape[1] - 1.0)
    return int(row), int(column)


def _blank(first: tuple[int, ...], tiles: tuple[int, ...]) -> Cells:
    shape = np.array(tiles[::-1])
    fine: list[Any] = [np.zeros(shape * TILE, kind) for kind in ("u1", "u1", "i1", "u2", "?")]
    coarse: list[Any] = [np.zeros(shape * (TILE // PATCH), np.int8) for _ in range(2)]
    coarse.append(np.zeros(shape, bool))
    return Cells(first[0] * TILE, first[1] * TILE, *fine, *coarse)


def _coarser(cells: slice, size: int) -> slice:
    return slice(cells.start // size, cells.stop // size)


def sums_of(flags: Flags, size: int) -> NDArray[Any]:
    """Return how many `flags` are set in each square of this `size`."""
    rows, columns = flags.shape
    return flags.reshape(rows // size, size, columns // size, size).sum(axis=(1, 3))
