"""The map while robots search it: the given one, or none, and what their scans add to that."""

from collections.abc import Mapping, Sequence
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
from mgsp_planner.mission.mapping import rays
from mgsp_planner.mission.mapping.corrections import (
    CONTEXT,
    NO_CORRECTION,
    RIM,
    Correction,
    compare,
    correction_of,
)
from mgsp_planner.mission.mapping.evidence import (
    BY_SLAM,
    CELL,
    FLOOR,
    FREE,
    OCCUPIED,
    TILE,
    UNOBSERVED,
    VOID,
    Evidence,
    Tile,
    tiles_under,
)
from mgsp_planner.mission.mapping.hopes import Hopes
from mgsp_planner.mission.mapping.new_samples import SampleSource
from mgsp_planner.mission.mapping.rays import Rays

# Metres by which a planned path may come nearer to an occupied cell's centre than the radius.
_LEEWAY = 1.4 * CELL
# Metres across which scans may show somebody who stands still.
_WIDEST_PERSON = 0.9
# Stands for the walls of a map that is not given.
_NO_WALLS = index_walls(shapely.box(*[2 * MOST_COORDINATE] * 2, *[2 * MOST_COORDINATE + 1] * 2))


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
        self.version = MapVersion({}, frozenset())
        self._walls = map.walls if given else _NO_WALLS
        self._numbers: dict[str, int] = {}
        self._unchecked: set[Tile] = set()
        # The tiles in which any difference matters, since a robot's route runs into it.
        self._in_the_way: set[Tile] = set()
        # The corrections that matter and are not planned on, and whether each frees something.
        self._changes: dict[Tile, tuple[Correction, bool]] = {}
        self._hopes = Hopes()
        self._thin: set[Tile] = set()

    def add_rays(
        self, robot: str, measured: Rays, bodies: Sequence[Sequence[float]], now: float
    ) -> None:
        """Take in a robot's scan. `bodies` are the other robots, as x, y and radius."""
        self.evidence.cover(measured.origin, min(measured.reach, rays.FURTHEST_RAY) + CELL)
        number = self._numbers.setdefault(robot, len(self._numbers) % (BY_SLAM - 1) + 1)
        discs = np.array(bodies, dtype=np.float64).reshape(-1, 3)
        rays.add_rays(self.evidence.cells, self._walls, measured, discs, int(10 * now), number)

    def limits_of_look(self, measured: Rays, furthest: float) -> Floats:
        """Return how far a look is sure along each ray, or infinity if that is the `furthest`."""
        self.evidence.cover(measured.origin, min(furthest, 4 * rays.FURTHEST_RAY))
        limits, on_wall = np.empty(len(measured.ranges)), np.zeros(len(measured.ranges), bool)
        rays.limit_look(self.evidence.cells, self._walls, measured, furthest, limits, on_wall)
        # The map's own walls end a look more exactly than a scan can, as beside a narrow slot.
        return np.where(on_wall, ndimage.maximum_filter1d(limits, 3, mode="wrap"), limits)

    def free_length(self, way: Sequence[Point], radius: float) -> float:
        """Return how far a robot gets along `way` before an obstacle that the version lacks."""
        if not self.has_scans:
            return np.inf
        free = rays.free_length(self.evidence.cells, as_points(way), max(radius - _LEEWAY, CELL))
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
    def has_hopes(self) -> bool:
        """Whether the version may take unobserved space for free."""
        return self.given is None or bool(self._hopes)

    def is_known(self, points: Floats) -> Flags:
        """Tell for each point whether the given map has it, or a scan has shown it free."""
        evidence = self.evidence
        given, state = (evidence.values_at(it, points) for it in evidence.cells[2:4])
        return (
            (given != VOID) | (state == FREE) | (self.given is not None and ~evidence.holds(points))
        )

    def is_free(self, points: Floats, given: int) -> Flags:
        """Tell for each point whether it is free. The first `given` are so on the given map."""
        state = self.evidence.values_at(self.evidence.cells.state, points)
        is_given = np.arange(len(points)) < given
        return (state == FREE) | (is_given & (state == UNOBSERVED))

    def take_back(self, robot: str) -> None:
        """Forget the cells on which a robot has had the last word, since its pose was wrong."""
        if robot in self._numbers:
            evidence = self.evidence
            evidence.overwrite(
                evidence.everywhere, evidence.cells.by == self._numbers[robot], UNOBSERVED
            )

    def forget_people(self, area: shapely.Geometry) -> bool:
        """Forget the obstacles in an `area` that may be people, and tell whether there were any."""
        cells = self.evidence.cells
        furniture = (cells.state == OCCUPIED) & (cells.given == FLOOR)
        pieces = ndimage.label(ndimage.binary_dilation(furniture), np.ones((3, 3)))[0]
        chosen = np.zeros_like(furniture)
        for number, window in enumerate(ndimage.find_objects(pieces), 1):
            ends = np.transpose([(it.start, it.stop) for it in window[::-1]])
            low, high = (ends + cells[:2]) * CELL
            if (high - low).max() <= _WIDEST_PERSON and area.intersects(shapely.box(*low, *high)):
                chosen[window] |= (pieces[window] == number) & furniture[window]
        self.evidence.overwrite(self.evidence.everywhere, chosen, UNOBSERVED)
        return bool(chosen.any())

    def assume_no_thickness(self, area: shapely.Geometry) -> bool:
        """Take obstacles in an `area` for only what is observed, and tell whether that is new."""
        fresh = tiles_under(area) - self._thin
        self._thin |= fresh
        self._unchecked |= fresh
        return bool(fresh)

    def observed(self) -> Grid | None:
        """Return a copy of the cells' states, which `restore` takes, if there has been a scan."""
        if not self.has_scans:
            return None
        cells = self.evidence.cells
        return Grid(cells.state.copy(), CELL, (cells.left * CELL, cells.bottom * CELL, 0.0))

    def observed_by_slam(self) -> Grid | None:
        """Return the same without what scans have added to SLAM's last map."""
        if (observed := self.observed()) is not None:
            observed.cells[self.evidence.cells.by != BY_SLAM] = UNOBSERVED
        return observed

    def follow_slam(self, observed: Grid, *, is_bent: bool) -> None:
        """Replace SLAM's last map. If that `is_bent`, what scans added to it is out of place."""
        evidence = self.evidence
        if self.has_scans:
            outdated = (evidence.cells.by == BY_SLAM) | is_bent
            evidence.overwrite(evidence.everywhere, outdated, UNOBSERVED)
        self.restore(observed)

    def restore(self, observed: Grid) -> None:
        """Take over what was observed before a restart, on another map, or by SLAM."""
        by = BY_SLAM if self.follows_slam else 0
        left, bottom = (round(it / CELL / TILE) for it in observed.origin[:2])
        for row, column in np.ndindex(*(size // TILE for size in observed.cells.shape)):
            states = observed.cells[
                row * TILE : (row + 1) * TILE, column * TILE : (column + 1) * TILE
            ]
            if states.any():
                self.evidence.include([tile := (left + column, bottom + row)])
                window = self.evidence.window(tile)
                self.evidence.overwrite(window, states != UNOBSERVED, states, by)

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
            tile for tile, it in version.corrections.items() if it is not old.get(tile)
        }
        self._changes, self._in_the_way = {}, set()

    def _check(self, *, until_one_differs: bool = False) -> None:
        evidence = self.evidence
        if evidence.cells.touched.any():
            self._unchecked.update(evidence.tiles_where(evidence.cells.touched))
            evidence.cells.touched[:] = False
            self._unchecked |= self._hopes.update(evidence.cells)
        for tile in sorted(self._unchecked, key=lambda it: (it not in self._changes, it)):
            if until_one_differs and not self._changes.keys() <= self._unchecked:
                return
            self._check_tile(tile)

    def _check_tile(self, tile: Tile) -> None:
        evidence, old = self.evidence, self.version.corrections.get(tile, NO_CORRECTION)
        self._unchecked.discard(tile)
        self._changes.pop(tile, None)
        evidence.include((tile[0] + x, tile[1] + y) for x in (-1, 0, 1) for y in (-1, 0, 1))
        cells, window = evidence.cells, evidence.window(tile, CONTEXT)
        hoped, is_thin = self._hopes.round(tile, CONTEXT), tile in self._thin
        new = correction_of(cells.given[window], cells.state[window], hoped, is_thin=is_thin)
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
