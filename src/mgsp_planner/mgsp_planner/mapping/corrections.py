"""From the evidence in cells to the map that is planned on, a tile at a time.

That map is optimistic. Unobserved space near a frontier counts as free, so the one
planner weighs what may lie behind a frontier against the floor that is known.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from graph_builder.kernels import Flags
from graph_builder.maps.map import Map
from graph_builder.maps.patches import patched, widened
from graph_builder.maps.polygons import polygons_of
from mgsp_planner.mapping.evidence import (
    CELL,
    FLOOR,
    FREE,
    OCCUPIED,
    SHELL,
    TILE,
    UNOBSERVED,
    VOID,
    Tile,
    tiles_under,
)

# A correction has one of these for each cell of a tile, and for `RIM` cells round it.
REMOVED, AS_GIVEN, ADDED = -1, 0, 1
Correction = NDArray[np.int8]
RIM = 1
# In cells: how thick an obstacle is taken to be behind its surface, and by how much an opening in
# a wall of the map is wider than the part that is sure whatever the pose's error.
_THICKNESS, _WIDENING = 3, 2
# The cells round a tile on which its correction depends.
CONTEXT = RIM + _THICKNESS
# Metres beyond a tile that are drawn anew with it. An old outline there would leave a crack.
SEAM = 1.7 * CELL
# So many cells must differ by more than a surface's flicker for a change to matter.
_WORTH_A_CHANGE = 4
NO_CORRECTION = np.zeros((TILE + 2 * RIM,) * 2, np.int8)


def correction_of(
    given: NDArray[np.uint8], state: NDArray[np.uint8], assumed: Flags, *, is_thin: bool = False
) -> Correction:
    """Return the correction of a tile from its cells, with their `CONTEXT`.

    If it `is_thin`, obstacles get no assumed thickness, so that robots look into every nook.
    """
    is_occupied, is_opened = state == OCCUPIED, (state == FREE) & (given != FLOOR)
    furniture = is_occupied & (given == FLOOR)
    if not (furniture.any() or is_opened.any() or assumed.any()):
        return NO_CORRECTION
    solid = is_occupied | (
        _grown(is_occupied & (given != SHELL), _THICKNESS) & (state == UNOBSERVED)
    )
    if is_thin:
        solid &= ~only_presumed_solid(given, state)
    added = (
        is_opened | _grown(is_opened & (given == SHELL), _WIDENING) | (assumed & (given == VOID))
    )
    removed = _grown(furniture, _THICKNESS) & solid & (given != VOID)
    correction = (added & ~solid).astype(np.int8) - removed
    return correction[_THICKNESS:-_THICKNESS, _THICKNESS:-_THICKNESS]


def only_presumed_solid(given: NDArray[np.uint8], state: NDArray[np.uint8]) -> Flags:
    """Return the cells that only an obstacle's assumed thickness closes, and the free ones beside.

    A surface stays closed where scans have missed a cell or two of it, and where it meets a wall of
    the map, near which returns are taken for that wall.
    """
    is_occupied = state == OCCUPIED
    surely = _grown(is_occupied, 1) | _grown(given == SHELL, _THICKNESS + 1)
    presumed = _grown(is_occupied, _THICKNESS) & (state == UNOBSERVED) & ~surely
    return _grown(presumed, 1) & ~surely


def compare(old: Correction, new: Correction, is_floor: Flags) -> tuple[bool, bool]:
    """Tell whether a `new` correction frees enough to matter, and whether it blocks enough."""
    if np.array_equal(old, new):
        return False, False
    before, now = (
        np.where(correction == AS_GIVEN, is_floor, correction == ADDED) for correction in (old, new)
    )
    freed, gone, blocked, closed = (
        int(np.count_nonzero((one & ~_grown(other, 1))[RIM:-RIM, RIM:-RIM]))
        for one, other in ((now, before), (~before, ~now), (~now, ~before), (before, now))
    )
    # The least obstacle that has gone may have closed a door, and the least slit shows a room.
    return freed >= _WORTH_A_CHANGE or gone > 0, blocked >= _WORTH_A_CHANGE or closed > 0


def corrected(
    old: Map,
    given: Map | None,
    corrections: Mapping[Tile, Correction],
    changed: shapely.Geometry,
    *,
    hides: bool,
) -> Map:
    """Return the `old` map with the `corrections` of the `given` one, where those have `changed`.

    Furniture that `hides` nothing becomes a keep-out zone, which robots see into.
    """
    floors, zones = [], []
    for part in shapely.get_parts(changed):
        around = widened(part, 4 * CELL)
        cells, corner = _assembled(corrections, tiles_under(part))
        floor = outline(cells == ADDED, corner)
        floor = floor if old.boundary.is_empty else polygons_of(floor & old.boundary)
        if given is not None:
            floor, furniture = (
                floor | polygons_of(given.free & around),
                outline(cells == REMOVED, corner),
            )
            if hides:
                floor -= furniture
            else:
                zones.append(polygons_of((given.keep_out | furniture) & around))
        floors.append(polygons_of(floor & around))
    window = widened(changed, SEAM)
    keep_out = patched(old.keep_out, window, shapely.union_all(zones)) if zones else old.keep_out
    return replace(
        old, free=patched(old.free, window, shapely.union_all(floors)), keep_out=keep_out
    )


def outline(chosen: Flags, corner: tuple[int, int]) -> shapely.MultiPolygon:
    """Return the `chosen` cells as smooth polygons. The first has the column and row `corner`."""
    contours = contourpy.contour_generator(z=np.pad(chosen, 1), fill_type="OuterOffset")
    polygons = []
    for points, offsets in zip(*contours.filled(0.5, 2), strict=True):
        border, *holes = np.split((points + corner - 0.5) * CELL, offsets[1:-1])
        polygons.append(shapely.Polygon(border, holes))
    return polygons_of(shapely.simplify(shapely.MultiPolygon(polygons), CELL / 2))


def _assembled(
    corrections: Mapping[Tile, Correction], tiles: set[Tile]
) -> tuple[Correction, tuple[int, int]]:
    """Return the cells of the `tiles` and a few round them, and the first one's column and row."""
    low, high = np.min(list(tiles), axis=0) - 1, np.max(list(tiles), axis=0) + 2
    cells, wanted = np.zeros((2, *(high - low)[::-1] * TILE), np.int8)
    for tile in product(range(low[0], high[0]), range(low[1], high[1])):
        column, row = (tile - low) * TILE
        if tile in corrections:
            cells[row : row + TILE, column : column + TILE] = corrections[tile][RIM:-RIM, RIM:-RIM]
        if tile in tiles:
            wanted[row - 8 : row + TILE + 8, column - 8 : column + TILE + 8] = 1
    spare = TILE - 8
    left, bottom = (low * TILE + spare).tolist()
    return (cells * wanted)[spare:-spare, spare:-spare], (left, bottom)


def _grown(cells: Flags, by: int) -> Flags:
    return ndimage.maximum_filter(cells, 2 * by + 1, mode="constant") if cells.any() else cells
