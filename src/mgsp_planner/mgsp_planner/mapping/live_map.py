"""The map while robots search it: the given one, or none, and what their scans add to that."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy as shallow_copy
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from graph_builder.geometry.visibility import as_points
from graph_builder.geometry.walls import index_walls
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Flags, Floats
from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from mgsp_base.limits import MOST_COORDINATE
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_planner.mapping import rays
from mgsp_planner.mapping.assumed_free import AssumedFree
from mgsp_planner.mapping.corrections import (
    ADDED,
    CONTEXT,
    NO_CORRECTION,
    RIM,
    Correction,
    compare,
    correction_of,
)
from mgsp_planner.mapping.evidence import (
    CELL,
    FLOOR,
    FREE,
    OCCUPIED,
    TILE,
    UNOBSERVED,
    VOID,
    Evidence,
    Tile,
    cell_centres,
    tiles_under,
)
from mgsp_planner.mapping.new_samples import SampleSource
from mgsp_planner.mapping.rays import Rays

# Metres by which a planned path may come nearer to an occupied cell's centre than the radius.
_PATH_TOLERANCE = 1.4 * CELL
# Stands for the walls of a map that is not given.
NO_WALLS = index_walls(shapely.box(*[2 * MOST_COORDINATE] * 2, *[2 * MOST_COORDINATE + 1] * 2))


class MapVersion(NamedTuple):
    """The `corrections` that a map has had, and the tiles that have been `sampled` for it."""

    corrections: Mapping[Tile, Correction]
    sampled: frozenset[Tile]


class LiveMap:
    """Keeps the evidence of all scans, and knows where the `version` that is planned on is stale.

    The `given` space lies on the first `map`. Without it, that map has only the layers to heed.
    Furniture `hides` what is behind it, unless the detector sees over it. A map that
    `follows_slam` takes its cells from a SLAM node's maps, and from scans only those that SLAM
    leaves unknown.
    """

    def __init__(
        self, map: Map, given: TeamSpace | None, *, hides: bool = True, follows_slam: bool = False
    ) -> None:
        self.follows_slam = follows_slam
        self.first_map, self.given, self.hides = map, given, hides or given is None
        self.evidence = Evidence(map if given else None)
        self.source = SampleSource(map, given)
        # With no map, the tiles round the starts are taken for free until the first scans.
        tiles = frozenset(() if given else tiles_under(map.free))
        self.version = MapVersion(dict.fromkeys(tiles, np.full_like(NO_CORRECTION, ADDED)), tiles)
        self.walls = map.walls if given else NO_WALLS
        self._unchecked: set[Tile] = set()
        # The tiles in which any difference matters, since a robot's route runs into it.
        self._in_the_way: set[Tile] = set()
        # The corrections that matter and are not planned on, and whether each frees something.
        self._changes: dict[Tile, tuple[Correction, bool]] = {}
        self._assumed_free = AssumedFree()
        self.thin_tiles: set[Tile] = set()

    def prepare_round(self, places: Sequence[Point]) -> None:
        """Draw the given map's cells that scans from these `places` may need."""
        for place in places:
            self.evidence.cover(place, rays.FURTHEST_RAY + CELL)

    def add_rays(self, measured: Rays, bodies: Floats, now: float) -> None:
        """Take in a robot's scan. `bodies` are the other robots, as rows of x, y and radius."""
        self.evidence.cover(measured.origin, min(measured.reach, rays.FURTHEST_RAY) + CELL)
        rays.add_rays(self.evidence.cells, self.walls, measured, bodies, int(10 * now))

    def limits_of_look(self, measured: Rays, furthest: float) -> Floats:
        """Return how far a look is sure along each ray, or infinity if that is the `furthest`."""
        self.evidence.cover(measured.origin, min(furthest, 4 * rays.FURTHEST_RAY))
        limits, on_wall = np.empty(len(measured.ranges)), np.zeros(len(measured.ranges), bool)
        rays.limit_look(self.evidence.cells, self.walls, measured, furthest, limits, on_wall)
        # The map's own walls end a look more exactly than a scan can, as beside a narrow slot.
        return np.where(on_wall, ndimage.maximum_filter1d(limits, 3, mode="wrap"), limits)

    def free_length(self, way: Sequence[Point], radius: float) -> float:
        """Return how far a robot gets along `way` before an obstacle that the version lacks."""
        if not self.has_scans:
            return np.inf
        free = rays.free_length(
            self.evidence.cells, as_points(way), max(radius - _PATH_TOLERANCE, CELL)
        )
        if np.isinf(free):
            return free
        tiles = tiles_under(shapely.Point(Polyline(way).at(free)).buffer(radius + 2 * CELL))
        self._in_the_way |= tiles
        for tile in tiles - self._changes.keys():
            self._check_tile(tile)
        return free if tiles & self._changes.keys() else np.inf

    @property
    def has_scans(self) -> bool:
        """Whether any scan has come in."""
        return bool(self.evidence.cells.state.size)

    @property
    def assumes_free_space(self) -> bool:
        """Whether the version may take unobserved space for free."""
        return self.given is None or bool(self._assumed_free)

    def is_known(self, points: Floats) -> Flags:
        """Tell for each point whether the given map has it, or a scan has shown it free."""
        evidence = self.evidence
        given, state = (evidence.values_at(cell, points) for cell in evidence.cells[2:4])
        return (
            (given != VOID) | (state == FREE) | (self.given is not None and ~evidence.holds(points))
        )

    def is_free(self, points: Floats) -> Flags:
        """Tell for each point whether scans show it free or, if they say nothing, the map does."""
        state = self.evidence.values_at(self.evidence.cells.state, points)
        is_free, is_open = state == FREE, (state == UNOBSERVED) & (self.given is not None)
        is_free[is_open] = shapely.contains_xy(self.first_map.free, *points[is_open].T)
        return is_free

    def forget(self, area: shapely.Geometry) -> None:
        """Forget the obstacles that scans have put on the given floor in an `area`."""
        for window, inside in self._cells_in(area):
            cells = self.evidence.cells
            chosen = (cells.state[window] == OCCUPIED) & (cells.given[window] == FLOOR)
            self.evidence.overwrite(window, chosen & inside, UNOBSERVED)

    def restore_walls(self, area: shapely.Geometry) -> None:
        """Close the given walls in an `area` for good, whatever scans say."""
        for window, inside in self._cells_in(area):
            chosen = inside & (self.evidence.cells.given[window] != FLOOR)
            self.evidence.overwrite(window, chosen, OCCUPIED, is_fixed=True)

    def assume_no_thickness(self, area: shapely.Geometry) -> None:
        """Take obstacles in an `area` for only what is observed of them."""
        self._unchecked |= tiles_under(area) - self.thin_tiles
        self.thin_tiles |= tiles_under(area)

    def without_evidence(self) -> "LiveMap":
        """Return a live map with the same version, into which the scans can be taken anew."""
        blank = LiveMap(
            self.first_map, self.given, hides=self.hides, follows_slam=self.follows_slam
        )
        blank.source = self.source
        blank.adopt(self.version)
        return blank

    def snapshot(self) -> "LiveMap":
        """Return a copy whose cells' states another thread may read."""
        copy, cells = shallow_copy(self), self.evidence.cells
        copy.evidence = shallow_copy(self.evidence)
        copy.evidence.cells = cells._replace(state=cells.state.copy())
        return copy

    def observed(self) -> Grid | None:
        """Return a copy of the cells' states, for `take_observed`, if there has been a scan."""
        if not self.has_scans:
            return None
        cells = self.evidence.cells
        return Grid(cells.state.copy(), CELL, (cells.left * CELL, cells.bottom * CELL, 0.0))

    def observed_by_slam(self) -> Grid | None:
        """Return the same without what scans have added to SLAM's last map."""
        if (observed := self.observed()) is not None:
            observed.cells[~self.evidence.cells.is_fixed] = UNOBSERVED
        return observed

    def take_observed(self, observed: Grid) -> None:
        """Take over SLAM's latest map in place of its last, or the cells from before a restart."""
        evidence = self.evidence
        if self.has_scans:
            evidence.overwrite(evidence.everywhere, evidence.cells.is_fixed.copy(), UNOBSERVED)
        left, bottom = (round(corner / CELL / TILE) for corner in observed.origin[:2])
        for row, column in np.ndindex(*(size // TILE for size in observed.cells.shape)):
            states = observed.cells[
                row * TILE : (row + 1) * TILE, column * TILE : (column + 1) * TILE
            ]
            if states.any():
                self.evidence.include([tile := (left + column, bottom + row)])
                window = self.evidence.window(tile)
                self.evidence.overwrite(
                    window, states != UNOBSERVED, states, is_fixed=self.follows_slam
                )

    def is_stale(self) -> bool:
        """Tell whether the scans differ from the version in a way that matters."""
        self._check(until_one_differs=True)
        return bool(self._changes)

    def has_more_room(self) -> bool:
        """Tell whether the scans show free space that the version lacks."""
        self._check()
        return any(frees for _, frees in self._changes.values())

    def changes(self) -> dict[Tile, Correction]:
        """Return the corrections that the next version is to have."""
        self._check()
        return {tile: correction for tile, (correction, _) in self._changes.items()}

    def adopt(self, version: MapVersion) -> None:
        """Note that this `version` is planned on from now."""
        old, self.version = self.version.corrections, version
        self._unchecked |= self._changes.keys()
        self._unchecked |= {
            tile
            for tile, correction in version.corrections.items()
            if correction is not old.get(tile)
        }
        self._changes, self._in_the_way = {}, set()

    def _cells_in(self, area: shapely.Geometry) -> Iterator[tuple[tuple[slice, slice], Flags]]:
        self.evidence.include(tiles := tiles_under(area))
        for tile in tiles:
            centres = cell_centres(tile).transpose(2, 0, 1)
            yield self.evidence.window(tile), shapely.intersects_xy(area, *centres)

    def _check(self, *, until_one_differs: bool = False) -> None:
        evidence = self.evidence
        if evidence.cells.touched.any():
            self._unchecked.update(evidence.tiles_where(evidence.cells.touched))
            evidence.cells.touched[:] = False
            self._unchecked |= self._assumed_free.update(evidence.cells)
        for tile in sorted(self._unchecked, key=lambda key: (key not in self._changes, key)):
            if until_one_differs and not self._changes.keys() <= self._unchecked:
                return
            self._check_tile(tile)

    def _check_tile(self, tile: Tile) -> None:
        evidence, old = self.evidence, self.version.corrections.get(tile, NO_CORRECTION)
        self._unchecked.discard(tile)
        self._changes.pop(tile, None)
        evidence.include((tile[0] + x, tile[1] + y) for x in (-1, 0, 1) for y in (-1, 0, 1))
        cells, window = evidence.cells, evidence.window(tile, CONTEXT)
        assumed, is_thin = self._assumed_free.round(tile, CONTEXT), tile in self.thin_tiles
        new = correction_of(cells.given[window], cells.state[window], assumed, is_thin=is_thin)
        frees, blocks = compare(old, new, cells.given[evidence.window(tile, RIM)] == FLOOR)
        if frees or blocks or (tile in self._in_the_way and (new < old).any()):
            self._changes[tile] = new, frees
            # An obstacle's thickness may reach into the next tile.
            self._unchecked.update(_spilled_into(tile, new) - self._changes.keys())


def _spilled_into(tile: Tile, correction: Correction) -> set[Tile]:
    rims = {
        (-1, 0): correction[:, 0],
        (1, 0): correction[:, -1],
        (0, -1): correction[0],
        (0, 1): correction[-1],
    }
    return {(tile[0] + x, tile[1] + y) for (x, y), rim in rims.items() if (rim < 0).any()}
