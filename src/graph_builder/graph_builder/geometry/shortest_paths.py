"""Shortest paths for a disc: taut lines that bend only at the corners of the inflated walls."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from graph_builder.geometry.visibility import as_points
from graph_builder.geometry.walls import Walls, leg_is_clear, point_at, side
from graph_builder.kernels import Floats, Indices, inline_kernel, kernel
from mgsp_base.pose import Point

# Metres. Most paths are shorter, and on a large map are found without searching all of it.
_NEARBY = 40.0
_SOURCES_AT_ONCE = 128


class _Stops(NamedTuple):
    """Places that a path may bend at, with their neighbours on the boundary.

    A place in the open is its own neighbour, which lets a path leave it in any direction.
    """

    places: Floats
    before: Floats
    after: Floats


class CornerGraph:
    """The reduced visibility graph of `region`, whose legs keep `clearance` from `walls`."""

    def __init__(self, walls: Walls, region: shapely.Geometry, clearance: float) -> None:
        self._walls = walls
        self._clearance = float(clearance)
        self._corners = _reflex_corners(region)
        self._legs = self._legs_from(self._corners, 0)

    def distances(self, points: Floats) -> Floats:
        """Return the length of the shortest path between every two `points`, or infinity."""
        _, graph = self._joined_to(points)
        ends = np.arange(graph.shape[0] - len(points), graph.shape[0])
        batches = np.array_split(ends, len(ends) // _SOURCES_AT_ONCE + 1)
        return np.vstack([dijkstra(graph, indices=batch)[:, ends] for batch in batches])

    def paths(self, points: Floats) -> list[Floats | None]:
        """Return the shortest path from each of `points` to the next, or None where none is."""
        path_between = self.paths_among(points)
        return [path_between(index, index + 1) for index in range(len(points) - 1)]

    def paths_among(self, points: Floats) -> Callable[[int, int], Floats | None]:
        """Return a function for the shortest path between two of `points`, given by index.

        It is quickest when asked about one start several times in a row.
        """
        places, graph = self._joined_to(points)
        first = len(places) - len(points)

        @lru_cache(maxsize=2)
        def toward(start: int, limit: float) -> Indices:
            return dijkstra(graph, indices=first + start, return_predecessors=True, limit=limit)[1]

        def path_between(start: int, goal: int) -> Floats | None:
            before, stops = toward(start, _NEARBY), [first + goal]
            if before[first + goal] < 0:
                before = toward(start, math.inf)
            while before[stops[-1]] >= 0:
                stops.append(before[stops[-1]])
            return places[stops[::-1]] if len(stops) > 1 else None

        return path_between

    def _joined_to(self, points: Floats) -> tuple[Floats, csr_array]:
        """Return the places of the corners and then of `points`, and the graph of them all."""
        stops = _Stops(*(as_points(np.vstack([part, points])) for part in self._corners))
        tails, heads = np.hstack([self._legs, self._legs_from(stops, len(self._corners.places))])
        lengths = np.hypot(*(stops.places[tails] - stops.places[heads]).T)
        both_ways = np.r_[lengths, lengths], (np.r_[tails, heads], np.r_[heads, tails])
        return stops.places, coo_array(both_ways, shape=(len(stops.places),) * 2).tocsr()

    def _legs_from(self, stops: _Stops, first: int) -> Indices:
        """Return as two rows the legs from each stop from `first` on to the stops before it."""
        found = np.empty(len(stops.places), dtype=np.int32)
        tails = np.arange(first, len(stops.places), dtype=np.int32)
        heads = [
            found[: _find_legs(self._walls, stops, int(tail), self._clearance, found)].copy()
            for tail in tails
        ]
        counts = np.array([len(row) for row in heads], dtype=int)
        return np.vstack([np.repeat(tails, counts), np.concatenate([found[:0], *heads])])


def _reflex_corners(region: shapely.Geometry) -> _Stops:
    """Return the vertices of `region` that jut into it."""
    corners = []
    for part in shapely.get_parts(region):
        # With the region on each ring's left, a right turn goes round an obstacle.
        for ring in shapely.get_rings(shapely.geometry.polygon.orient(part)):
            places = shapely.get_coordinates(ring)[:-1]
            before, after = np.roll(places, 1, axis=0), np.roll(places, -1, axis=0)
            (in_x, in_y), (out_x, out_y) = (places - before).T, (after - places).T
            corners.append(np.hstack([places, before, after])[in_x * out_y < in_y * out_x])
    return _Stops(*map(as_points, np.hsplit(np.vstack(corners), 3)))


@kernel
def _find_legs(walls: Walls, stops: _Stops, tail: int, clearance: float, found: Indices) -> int:
    start = point_at(stops.places, tail)
    count = 0
    for head in range(tail):
        end = point_at(stops.places, head)
        if (
            _is_tangent(stops, tail, end)
            and _is_tangent(stops, head, start)
            and leg_is_clear(walls, start, end, clearance)
        ):
            found[count] = head
            count += 1
    return count


@inline_kernel
def _is_tangent(stops: _Stops, stop: int, other: Point) -> bool:
    """Tell whether a taut line can run from `stop` to `other`."""
    place = point_at(stops.places, stop)
    before = side(place, other, point_at(stops.before, stop))
    after = side(place, other, point_at(stops.after, stop))
    return before * after >= 0 or min(abs(before), abs(after)) < 1e-9
