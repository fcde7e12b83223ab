"""Paths on the roadmap from wherever a robot is, which keep off zones."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from graph_builder.geometry.walls import Walls, leg_is_clear, point_at, room_at, rooms_at
from graph_builder.graphs.roadmap import Roadmap
from graph_builder.kernels import Floats, Indices, kernel
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_planner.mission.zones import Zone, as_rows, gaps_to, keeps_off

# Metres that ways keep beyond a zone, so that traffic control lets a robot drive them.
SLACK = 0.05
# Metres by which the first leg may graze a zone, without which a robot in a queue could not leave.
SQUEEZE = 0.04
# Metres. A robot on Nav2 stops short of its goal, so a passing place is this much deeper if that
# takes no more than so long a drive.
_DEEPER, _WORTH = 0.3, 2.0


class PathPlanner:
    """Finds paths on a `roadmap`. Threads may share it."""

    def __init__(self, roadmap: Roadmap) -> None:
        self.roadmap = roadmap
        self.nodes = KDTree(roadmap.places)

    def path_between(
        self, origin: Point, goal: Point, avoid: Sequence[Zone], longest: float = math.inf
    ) -> list[Point] | None:
        """Return a short way between two places, if there is one of at most about `longest`."""
        search = _Search(self, origin, avoid)
        if search.is_open(origin, goal, self.roadmap.margin):
            return [origin, goal]
        # An edge without the margin costs twice its length.
        distances = search.spread(2 * longest)
        costs = {
            node: distances[node] + math.dist(place, goal)
            for node, place in search.nodes_round(goal)
            if math.isfinite(distances[node]) and search.is_open(place, goal)
        }
        if search.is_open(origin, goal):
            costs[search.origin_node] = 2 * math.dist(origin, goal)
        if not costs:
            return None
        return search.pulled([*search.trail_to(min(costs, key=costs.__getitem__)), goal])

    def passing_place(
        self, origin: Point, avoid: Sequence[Zone], off: Sequence[Zone], longest: float
    ) -> list[Point] | None:
        """Return the way to the nearest place that lies outside the zones `off`."""
        search = _Search(self, origin, avoid)
        distances = search.spread(2 * longest)[:-1]
        reached = np.flatnonzero(np.isfinite(distances))
        gaps = gaps_to(off, self.roadmap.places[reached]) - SLACK
        if not (gaps >= 0).any():
            return None
        costs = np.where(gaps >= 0, distances[reached] + _WORTH * (gaps < _DEEPER), np.inf)
        return search.pulled(search.trail_to(int(reached[costs.argmin()])))

    def entry(self, origin: Point, avoid: Sequence[Zone]) -> int | None:
        """Return the nearest node outside the zones that a robot at `origin` can get to."""
        search = _Search(self, origin, avoid)
        distances = search.spread(4 * max((zone.reach for zone in avoid), default=0) + 2)[:-1]
        reached = np.flatnonzero(np.isfinite(distances))
        # Right at a zone's edge, a node may have lost all its edges.
        depth = SLACK + self.roadmap.spacing / 2
        reached = reached[gaps_to(avoid, self.roadmap.places[reached]) >= depth]
        return int(reached[distances[reached].argmin()]) if len(reached) else None

    def exit_path(self, trail: Sequence[Point]) -> list[Point]:
        """Return the way back along a robot's `trail` to where it has room, if it has none now."""
        space, back = self.roadmap.space, list(trail)[::-1]
        roomy = space.clearance + self.roadmap.margin
        is_clear = rooms_at(space.map.barriers, np.array(back), 2 * roomy) >= roomy
        if not space.avoids_narrow_gaps or is_clear[0] or not is_clear.any():
            return []
        polyline = Polyline(back)
        line = polyline.between(0, Polyline(back[: is_clear.argmax() + 1]).length + 2 * _DEEPER)
        return list(shapely.LineString(line).simplify(SLACK / 2).coords)

    def edges_outside(self, zones: Sequence[Zone]) -> csr_array:
        """Return the roadmap's edges that touch none of the `zones`."""
        edges, places = self.roadmap.edges.copy(), self.roadmap.places
        _close(_rows(zones), places, *_structure(edges), edges.data)
        inside = gaps_to(zones, places) < SLACK
        edges.data[np.repeat(inside, np.diff(edges.indptr)) | np.isinf(edges.data)] = 0
        edges.eliminate_zeros()
        return edges


class _Search:
    """The roadmap as a robot at `origin` may use it."""

    def __init__(self, planner: PathPlanner, origin: Point, avoid: Sequence[Zone]) -> None:
        self._roadmap, self._nodes = planner.roadmap, planner.nodes
        self._origin, self._rows = origin, _rows(avoid)
        self._first_rows = as_rows(zone.widened(-SQUEEZE) for zone in avoid)
        self.origin_node = len(self._roadmap.places)

    def is_open(self, a: Point, b: Point, margin: float = 0.0, *, squeeze: bool = False) -> bool:
        space, rows = self._roadmap.space, self._first_rows if squeeze else self._rows
        least = space.passing_clearance
        beyond = max(margin - (least - space.clearance), 0.0)
        return _is_open(space.map.barriers, rows, a, b, least, beyond)

    def nodes_round(self, place: Point) -> list[tuple[int, Point]]:
        reach = 2 * (self._roadmap.spacing + self._roadmap.margin) + SLACK
        nodes = self._nodes.query_ball_point(place, reach, return_sorted=True)
        return list(zip(nodes, map(tuple, self._roadmap.places[nodes].tolist()), strict=True))

    def spread(self, limit: float) -> Floats:
        """Return the cost of getting to each node, and last to the origin itself."""
        edges, origin = self._roadmap.edges, self._off_a_bad_cell(self._origin)
        links = {
            node: math.dist(origin, place) + (1e-9 if self.is_open(origin, place) else _WORTH)
            for node, place in self.nodes_round(origin)
            if self.is_open(origin, place, squeeze=True)
        }
        costs = np.r_[edges.data, list(links.values())]
        first, heads = _structure(edges)
        _close(self._rows, self._roadmap.places, first, heads, costs)
        structure = np.r_[heads, list(links)].astype("i4"), np.r_[first, len(costs)].astype("i4")
        graph = csr_array((costs, *structure), shape=(self.origin_node + 1,) * 2)
        distances, self._before = dijkstra(
            graph, indices=self.origin_node, limit=min(limit, 1e12), return_predecessors=True
        )
        return distances

    def _off_a_bad_cell(self, place: Point) -> Point:
        """Return `place` or, if the map has no floor there, the drivable place beside it."""
        space = self._roadmap.space
        if shapely.contains_xy(space.map.floor, *place):
            return place
        x, y = space.nearest_drivable(place).tolist()
        return (x, y) if math.dist((x, y), place) <= FURTHEST_START_MOVE else place

    def trail_to(self, node: int) -> list[Point]:
        nodes = []
        while node != self.origin_node:
            nodes.append(node)
            node = self._before[node]
        return [self._origin, *map(tuple, self._roadmap.places[nodes[::-1]].tolist())]

    def pulled(self, trail: list[Point]) -> list[Point]:
        """Return `trail` without the corners that can be cut."""
        kept = trail[:1]
        for corner, beyond in pairwise(trail[1:]):
            if not self.is_open(kept[-1], beyond, self._roadmap.margin):
                kept.append(corner)
        return [*kept, trail[-1]]


def _rows(zones: Sequence[Zone]) -> Floats:
    return as_rows(zone.widened(SLACK) for zone in zones)


def _structure(edges: csr_array) -> tuple[Indices, Indices]:
    return edges.indptr.astype(np.int32, copy=False), edges.indices.astype(np.int32, copy=False)


@kernel
def _close(rows: Floats, places: Floats, first: Indices, heads: Indices, costs: Floats) -> None:
    for node in range(len(places) if len(rows) else 0):
        for edge in range(first[node], first[node + 1]):
            if not keeps_off(rows, point_at(places, node), point_at(places, heads[edge])):
                costs[edge] = math.inf


@kernel
def _is_open(
    barriers: Walls, rows: Floats, a: Point, b: Point, radius: float, margin: float
) -> bool:
    """Tell whether a leg keeps the margin, or else nearly as much room as its ends have."""
    room = min(room_at(barriers, a, radius + 2 * margin), room_at(barriers, b, radius + 2 * margin))
    needed = min(radius + margin, max(0.95 * room, min(radius, room) - 1e-9))
    return keeps_off(rows, a, b) and leg_is_clear(barriers, a, b, needed)
