"""Paths on the roadmap from wherever a robot is, which keep off zones."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from graph_builder.geometry.walls import (
    Walls,
    leg_is_clear,
    point_at,
    room_at,
    rooms_at,
    squared_distance,
)
from graph_builder.graphs.roadmap import Roadmap
from graph_builder.kernels import Floats, Indices, inline_kernel, kernel
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point
from mgsp_planner.search.kernels.graph_search import (
    OpenSet,
    begin,
    is_shorter,
    new_open_set,
    reach_node,
    settle,
)
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE
from mgsp_planner.search.paths.zones import Zone, as_rows, gap_at, gaps_to, keeps_off

# Metres that ways keep beyond a zone, so that traffic control lets a robot drive them.
SLACK = 0.05
# Metres by which the first leg may graze a zone, without which a robot in a queue could not leave.
SQUEEZE = 0.04
# Metres. A robot on Nav2 stops short of its goal, so a passing place is this much deeper if that
# takes no more than so long a drive.
_DEEPER, _WORTH = 0.3, 2.0


class _Graph(NamedTuple):
    """A roadmap's edges, of which those are closed that touch the zones in `avoid`."""

    places: Floats
    first: Indices
    heads: Indices
    costs: Floats
    avoid: Floats


class _Target(NamedTuple):
    """A search ends `least` metres outside the zones `off`, and better `ample` ones.

    One for a `goal` has each node's cost of getting there in `last_legs`.
    """

    off: Floats
    least: float
    ample: float
    last_legs: Floats
    goal: Point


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
        ends = {
            node: math.dist(place, goal)
            for node, place in search.nodes_round(goal)
            if search.is_open(place, goal)
        }
        # An edge without the margin costs twice its length.
        direct = 2 * math.dist(origin, goal) if search.is_open(origin, goal) else math.inf
        last_legs = np.full(len(self.roadmap.places), np.inf)
        last_legs[list(ends)] = list(ends.values())
        target = _Target(as_rows([]), 0.0, 0.0, last_legs, (float(goal[0]), float(goal[1])))
        if ends and (node := search.cheapest(target, 2 * longest, direct)) is not None:
            return search.pulled([*search.trail_to(node), goal])
        return [origin, goal] if math.isfinite(direct) else None

    def passing_place(
        self, origin: Point, avoid: Sequence[Zone], off: Sequence[Zone], longest: float
    ) -> list[Point] | None:
        """Return the way to the nearest place that lies outside the zones `off`."""
        search = _Search(self, origin, avoid)
        node = search.cheapest(_outside(off, SLACK, SLACK + _DEEPER), 2 * longest)
        return None if node is None else search.pulled(search.trail_to(node))

    def entry(self, origin: Point, avoid: Sequence[Zone]) -> int | None:
        """Return the nearest node outside the zones that a robot at `origin` can get to."""
        # Right at a zone's edge, a node may have lost all its edges.
        depth = SLACK + self.roadmap.spacing / 2
        limit = 4 * max((zone.reach for zone in avoid), default=0) + 2
        return _Search(self, origin, avoid).cheapest(_outside(avoid, depth, depth), limit)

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
        self._origin_node = len(self._roadmap.places)

    def is_open(self, a: Point, b: Point, margin: float = 0.0, *, squeeze: bool = False) -> bool:
        space, rows = self._roadmap.space, self._first_rows if squeeze else self._rows
        least = space.passing_clearance
        beyond = max(margin - (least - space.clearance), 0.0)
        return _is_open(space.map.barriers, rows, a, b, least, beyond)

    def nodes_round(self, place: Point) -> list[tuple[int, Point]]:
        reach = 2 * (self._roadmap.spacing + self._roadmap.margin) + SLACK
        nodes = self._nodes.query_ball_point(place, reach, return_sorted=True)
        return list(zip(nodes, map(tuple, self._roadmap.places[nodes].tolist()), strict=True))

    def cheapest(self, target: _Target, limit: float, bound: float = math.inf) -> int | None:
        """Return the node within a `limit` at which the `target` costs least, below a `bound`."""
        edges, origin = self._roadmap.edges, self._off_a_bad_cell(self._origin)
        self._open_set = new_open_set(self._origin_node + 1, edges.nnz + self._origin_node)
        links = {
            node: math.dist(origin, place) + (1e-9 if self.is_open(origin, place) else _WORTH)
            for node, place in self.nodes_round(origin)
            if self.is_open(origin, place, squeeze=True)
        }
        graph = _Graph(self._roadmap.places, *_structure(edges), edges.data, self._rows)
        starts = np.array(list(links), np.int32), np.array(list(links.values()), float)
        node = _cheapest(self._open_set, graph, starts, target, float(limit), bound)
        return None if node == NO_NODE else node

    def _off_a_bad_cell(self, place: Point) -> Point:
        """Return `place` or, if the map has no floor there, the drivable place beside it."""
        space = self._roadmap.space
        if shapely.contains_xy(space.map.floor, *place):
            return place
        x, y = space.nearest_drivable(place).tolist()
        return (x, y) if math.dist((x, y), place) <= FURTHEST_START_MOVE else place

    def trail_to(self, node: int) -> list[Point]:
        nodes = []
        while node != self._origin_node:
            nodes.append(node)
            node = self._open_set.parent[node]
        return [self._origin, *map(tuple, self._roadmap.places[nodes[::-1]].tolist())]

    def pulled(self, trail: list[Point]) -> list[Point]:
        """Return `trail` without the corners that can be cut."""
        kept = trail[:1]
        for corner, beyond in pairwise(trail[1:]):
            if not self.is_open(kept[-1], beyond, self._roadmap.margin):
                kept.append(corner)
        return [*kept, trail[-1]]


def _outside(zones: Sequence[Zone], least: float, ample: float) -> _Target:
    return _Target(as_rows(zones), least, ample, np.empty(0), (0.0, 0.0))


def _rows(zones: Sequence[Zone]) -> Floats:
    return as_rows(zone.widened(SLACK) for zone in zones)


def _structure(edges: csr_array) -> tuple[Indices, Indices]:
    return edges.indptr.astype(np.int32, copy=False), edges.indices.astype(np.int32, copy=False)


@kernel
def _cheapest(
    open_set: OpenSet,
    graph: _Graph,
    starts: tuple[Indices, Floats],
    target: _Target,
    limit: float,
    bound: float,
) -> int:
    """Search from an origin, which is the last node and has edges to the `starts`."""
    origin, best = len(graph.places), NO_NODE
    begin(open_set, origin)
    settle(open_set)
    for number, start in enumerate(starts[0]):
        link = starts[1][number]
        reach_node(open_set, start, origin, link, link + _ahead(graph, target, start))
    while True:
        node = settle(open_set)
        if node == NO_NODE:
            break
        place, so_far = point_at(graph.places, node), open_set.distance[node]
        if so_far + _ahead(graph, target, node) >= bound:
            break
        if so_far > limit:
            continue
        gap = gap_at(target.off, place)
        last = target.last_legs[node] if len(target.last_legs) else _WORTH * (gap < target.ample)
        if gap >= target.least and so_far + last < bound:
            best, bound = node, so_far + last
        for edge in range(graph.first[node], graph.first[node + 1]):
            head, distance = graph.heads[edge], so_far + graph.costs[edge]
            if is_shorter(open_set, head, distance) and keeps_off(
                graph.avoid, place, point_at(graph.places, head)
            ):
                reach_node(open_set, head, node, distance, distance + _ahead(graph, target, head))
    return best


@inline_kernel
def _ahead(graph: _Graph, target: _Target, node: int) -> float:
    if not len(target.last_legs):
        return 0.0
    return math.sqrt(squared_distance(point_at(graph.places, node), target.goal))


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
