"""Places of the object in space that the given map does not have, or has out of reach."""

from collections.abc import Collection
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from graph_builder.geometry.bitsets import WORD
from graph_builder.geometry.sampling import order_by_place
from graph_builder.graphs.areas import is_searchable, spread_over
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_planner.mapping.evidence import CELL, TILE, Tile

# A prior may make samples up to this many times as dense as they are on average.
_DENSEST = 20


class SampleSource:
    """Draws samples by the prior of a `map`, wherever its `given` space, if any, has none."""

    def __init__(self, map: Map, given: TeamSpace | None) -> None:
        self._map, self._given = map, given

    def draw(self, tiles: Collection[Tile], density: float, seed: int) -> Floats:
        """Return samples in the `tiles`, so many a square metre where the prior is as usual.

        Some lie in walls. They cost little, and are there if the wall turns out to be none.
        """
        drawn = [self._in_tile(tile, density, seed) for tile in sorted(tiles)]
        points = np.vstack([np.empty((0, 2)), *drawn])
        if not self._map.boundary.is_empty:
            points = points[shapely.contains_xy(self._map.boundary, *points.T)]
        if self._given and (is_old := shapely.contains_xy(self._map.free, *points.T)).any():
            is_old[is_old] = is_searchable(self._given, points[is_old])
            points = points[~is_old]
        return points[order_by_place(points, WORD)]

    def given_area(self) -> float:
        """Return the m² over which the given space has its own samples."""
        return self._given.searchable_area() if self._given else 0.0

    def centres(self, tiles: Collection[Tile], size: float) -> Floats:
        """Return the centres of the cells of this `size` in the `tiles` that the map lacks."""
        side, points = TILE * CELL, list[Any]([np.empty((0, 2))])
        for tile in sorted(tiles):
            spans = (
                np.arange(*np.ceil(np.array([index, index + 1]) * side / size - 0.5))
                for index in tile
            )
            points.append((np.dstack(np.meshgrid(*spans)).reshape(-1, 2) + 0.5) * size)
        centres = np.vstack(points)
        return centres[~shapely.contains_xy(self._map.free, *centres.T)] if self._given else centres

    def _in_tile(self, tile: Tile, density: float, seed: int) -> Floats:
        random = np.random.default_rng([seed, *(index % 2**32 for index in tile)])
        if self._map.prior is None:
            return _scattered(tile, density, random)
        points = _scattered(tile, _DENSEST * density, random)
        chances = self._map.prior.weights_at(points) / (_DENSEST * self._usual_weight)
        return points[random.random(len(points)) < chances]

    @cached_property
    def _usual_weight(self) -> float:
        assert self._map.prior is not None
        points = spread_over(self._map.free)
        points = points[is_searchable(self._given, points)] if self._given else points
        return float(self._map.prior.weights_at(points).mean()) or 1.0


def _scattered(tile: Tile, density: float, random: np.random.Generator) -> Floats:
    """Return a point in each square of a lattice over a tile, less a few to get the `density`."""
    side = TILE * CELL
    count = int(side * density**0.5) + 1
    squares = np.indices((count, count)).reshape(2, -1).T
    points = (tile + (squares + random.random(squares.shape)) / count) * side
    return points[random.random(len(points)) < density * (side / count) ** 2]
