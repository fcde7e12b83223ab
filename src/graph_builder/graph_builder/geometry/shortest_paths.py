"""Shortest paths for a disc: taut lines that bend only at the corners of the inflated walls."""

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from graph_builder.geometry.buckets import Buckets, bucket_boxes, row_of, slots_between
from graph_builder.geometry.visibility import as_points
from graph_builder.geometry.walls import Walls, leg_is_clear, point_at, side, squared_distance
from graph_builder.kernels import Floats, Indices, inline_kernel, kernel, wide
from mgsp_base.pose import Point

# A path is first sought among those that are up to this fraction longer than the straight line.
_FIRST_DETOUR = 0.02
_SOURCES_AT_ONCE = 128


class _Stops(NamedTuple):
    """Places that a path may bend at, with their neighbours on the boundary.

    A place in the open is its own neighbour, which lets a path leave it in any direction.
    """

    places: Floats
    before: Floats
    after: Floats


class _Search(NamedTuple):
    """For each stop: the shortest way to it so far, the stop before, and the least way left.

    `frontier` is room for the stops that are reached but not yet left, and `ahead` for those that a
    path may go on to.
    """

    driven: Floats
    before: Indices
    left: Floats
    frontier: Indices
    ahead: Indices


class CornerGraph:
    """The reduced visibility graph of `region`, whose legs keep `clearance` from `walls`."""

    def __init__(self, walls: Walls, region: shapely.Geometry, clearance: float) -> None:
        self._walls = walls
        self._clearance = float(clearance)
        self._corners = _reflex_corners(region)
        places = self._corners.places
        self._buckets = bucket_boxes(places, places, 4 * self._clearance)

    def distances(self, points: Floats) -> Floats:
        """Return the length of the shortest path between every two `points`, or infinity."""
        _, graph = self._joined_to(points)
        ends = np.arange(graph.shape[0] - len(points), graph.shape[0])
        batches = np.array_split(ends, len(ends) // _SOURCES_AT_ONCE + 1)
        return np.vstack([dijkstra(graph, indices=batch)[:, ends] for batch in batches])

    def paths(self, points: Floats) -> list[Floats | None]:
        """Return the shortest path from each of `points` to the next, or None where none is."""
        return [self.path_between(start, goal) for start, goal in pairwise(points)]

    def path_between(self, start: Floats, goal: Floats, longest: float = math.inf) -> Floats | None:
        """Return the shortest path, or None if there is none that is at most the `longest`.

        A path of some length stays in an ellipse round its ends, so the rest of the map costs
        nothing. The ellipse grows until it holds a path that short.
        """
        ends, straight = as_points([start, goal]), math.dist(start, goal)
        found = np.empty(len(self._corners.places), np.int32)
        limit = straight + _FIRST_DETOUR * straight + self._clearance
        while True:
            limit = min(limit, longest)
            near = found[: _find_in_ellipse(self._corners, self._buckets, ends, limit, found)]
            limit = longest if len(near) == len(found) else limit
            path = self._path_among(near, ends, float(limit))
            if path is not None or limit == longest:
                return path
            limit += limit - straight

    def _path_among(self, corners: Indices, ends: Floats, longest: float) -> Floats | None:
        """Return the shortest path between two `ends` by these `corners`, up to the `longest`."""
        stops = _Stops(*(np.concatenate([ends, part[corners]]) for part in self._corners))
        count = len(stops.places)
        search = _Search(
            np.full(count, np.inf),
            np.zeros(count, np.int32),
            np.hypot(*(stops.places - ends[1]).T),
            np.empty(count, np.int32),
            np.empty(count, np.int32),
        )
        _search(self._walls, stops, self._clearance, longest, search)
        trail = [1]
        while trail[-1]:
            trail.append(search.before[trail[-1]])
        return stops.places[trail[::-1]] if math.isfinite(search.driven[1]) else None

    @cached_property
    def _legs(self) -> Indices:
        return self._legs_from(self._corners, 0)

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
    rings, part = shapely.get_rings(shapely.get_parts(region), return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    lasts = np.flatnonzero(np.diff(ring, append=len(rings)))
    previous = np.arange(len(points)) - 1
    previous[np.r_[0, lasts[:-1] + 1]] = lasts - 1
    own = np.delete(np.arange(len(points)), lasts)
    places, before, after = points[own], points[previous[own]], points[own + 1]
    # With the region on a ring's left, a right turn goes round an obstacle.
    on_left = shapely.is_ccw(rings) == (np.diff(part, prepend=-1) > 0)
    (in_x, in_y), (out_x, out_y) = (places - before).T, (after - places).T
    juts = np.where(on_left, 1, -1)[ring[own]] * (in_x * out_y - in_y * out_x) < 0
    return _Stops(*(as_points(side[juts]) for side in (places, before, after)))


@kernel
def _find_in_ellipse(
    stops: _Stops, buckets: Buckets, ends: Floats, length: float, found: Indices
) -> int:
    """Write the stops that a way of this `length` between the `ends` can pass, and count them."""
    start, goal, count = point_at(ends, 0), point_at(ends, 1), 0
    x, y, half = (start[0] + goal[0]) / 2, (start[1] + goal[1]) / 2, length / 2
    for row in range(row_of(buckets, y - half), row_of(buckets, y + half) + 1):
        begin, end = slots_between(buckets, row, x - half, x + half)
        for slot in range(begin, end):
            place = point_at(stops.places, buckets.items[slot])
            there, on = squared_distance(start, place), squared_distance(place, goal)
            if math.sqrt(there) + math.sqrt(on) <= length:
                found[count] = buckets.items[slot]
                count += 1
    return count


@kernel
def _search(walls: Walls, stops: _Stops, clearance: float, longest: float, search: _Search) -> None:
    """Go from stop 0 to stop 1 by A*, which tests only the legs that would shorten a way."""
    driven, frontier = search.driven, search.frontier
    tail, count, driven[0] = 0, 0, 0.0
    while tail != 1:
        start = point_at(stops.places, tail)
        for index in range(_find_ahead(stops, tail, wide(search.before[tail]), search.ahead)):
            head = wide(search.ahead[index])
            if not _is_tangent(stops, head, start):
                continue
            end = point_at(stops.places, head)
            way = driven[tail] + math.sqrt(squared_distance(start, end))
            is_short = way < driven[head] - 1e-12 and way + search.left[head] <= longest
            if is_short and leg_is_clear(walls, start, end, clearance):
                if driven[head] == math.inf:
                    frontier[count] = head
                    count += 1
                driven[head], search.before[head] = way, tail
        if not count:
            return
        best, least = 0, math.inf
        for slot in range(count):
            total = driven[frontier[slot]] + search.left[frontier[slot]]
            if total < least:
                best, least = slot, total
        count -= 1
        tail, frontier[best] = wide(frontier[best]), frontier[count]


@inline_kernel
def _find_ahead(stops: _Stops, stop: int, previous: int, found: Indices) -> int:
    """Write the stops that a taut line from the `previous` one can go on to, and count them.

    This takes most of a search's time, so it has no branch that depends on the stops.
    """
    (x, y), (from_x, from_y) = point_at(stops.places, stop), point_at(stops.places, previous)
    before, after, count = point_at(stops.before, stop), point_at(stops.after, stop), 0
    for other in range(len(stops.places)):
        end = point_at(stops.places, other)
        one, two = side((x, y), end, before), side((x, y), end, after)
        is_onward = (end[0] - x) * (x - from_x) + (end[1] - y) * (y - from_y) >= -1e-9
        found[count] = other
        count += is_onward & ((one * two >= 0) | (abs(one) < 1e-9) | (abs(two) < 1e-9))
    return count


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
