"""The shortest path between two nodes: found along the roadmap's edges, then pulled straight.

Searching is slow, so it runs between the hubs of the two nodes and is remembered. A waypoint that
moves a little keeps its hub. What is remembered changes no answer, only how soon it comes.
"""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.walls import leg_is_clear, point_at, squared_distance, squared_gap
from graph_builder.kernels import Indices, inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_planner.search.kernels.graph_search import OpenSet, begin, new_open_set, settle_next
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, GraphArrays, is_roomy

SLOTS = 2**15
# A row of the memory holds these, and then the corners. A failed search has none.
_ORIGIN, _GOAL, _EXPANDED, _COUNT, _CORNERS = range(5)
_ROW = 48
# The fraction of the margin by which a leg that lacks it may stray from the edges.
_STRAY = 0.25


@by_reference
class PathWorkspace(NamedTuple):
    """Room for one thread to find ways in. The latest way is at the head of `corners`."""

    open_set: OpenSet
    trail: Indices
    pending: Indices
    corners: Indices
    memory: Indices


def new_workspace(graph: GraphArrays) -> PathWorkspace:
    """Return a pathfinder for `graph`."""
    trail, pending, corners = np.empty((3, len(graph.places) + 3), np.int32)
    memory = np.full((SLOTS, _ROW), NO_NODE, np.int32)
    open_set = new_open_set(len(graph.places), len(graph.heads))
    return PathWorkspace(open_set, trail, pending, corners, memory)


@kernel
def find_path(
    workspace: PathWorkspace, graph: GraphArrays, origin: int, goal: int, patience: int
) -> int:
    """Return the number of corners, both ends included, or 0 if there is no way.

    A way that takes a search of more than `patience` nodes counts as none.
    """
    corners = workspace.corners
    corners[0], corners[1] = origin, goal
    if is_roomy(graph, origin, goal):
        return 2
    if graph.parts[origin] != graph.parts[goal]:
        return 0
    hub, goal_hub = wide(graph.hubs[origin]), wide(graph.hubs[goal])
    between = corners[int(hub != origin) :]
    count = _recall(workspace, graph, hub, goal_hub, patience, between)
    if count == 0:
        return 0
    between[count] = goal
    count += int(hub != origin) + int(goal_hub != goal)
    return _tighten(corners, _tighten(corners, count, graph, wide(0)), graph, wide(1))


@inline_kernel
def slot_of(origin: int, goal: int) -> int:
    """Return a hash of two nodes, below `SLOTS`."""
    return ((origin * 0x9E3779B1 + goal * 0x85EBCA77) >> 12) & (SLOTS - 1)


@kernel
def _recall(
    workspace: PathWorkspace,
    graph: GraphArrays,
    origin: int,
    goal: int,
    patience: int,
    corners: Indices,
) -> int:
    row = workspace.memory[slot_of(origin, goal)]
    if row[_ORIGIN] == origin and row[_GOAL] == goal:
        if row[_EXPANDED] > patience:
            return 0
        if row[_COUNT]:
            for index in range(row[_COUNT]):
                corners[index] = row[_CORNERS + index]
            return wide(row[_COUNT])
    begin(workspace.open_set, goal)
    expanded = 1
    while expanded <= patience and settle_next(workspace.open_set, graph, origin) != origin:
        expanded += 1
    count = 0
    if expanded <= patience:
        count = _keep_extremes(workspace, graph, origin, corners)
        count = _tighten(corners, _tighten(corners, count, graph, count), graph, count)
    if _CORNERS + count <= _ROW:
        row[_ORIGIN], row[_GOAL], row[_EXPANDED], row[_COUNT] = origin, goal, expanded, count
        for index in range(count):
            row[_CORNERS + index] = corners[index]
    return count


@kernel
def _keep_extremes(
    workspace: PathWorkspace, graph: GraphArrays, origin: int, corners: Indices
) -> int:
    """Split the way found where it strays furthest from a blocked chord, until none is."""
    trail, pending = workspace.trail, workspace.pending
    length, node = 0, origin
    while node != NO_NODE:
        trail[length], node = node, workspace.open_set.parent[node]
        length += 1
    corners[0], pending[0] = origin, length - 1
    count, waiting, low = 1, min(length - 1, 1), 0
    while waiting:
        high = pending[waiting - 1] + 0
        a, b = point_at(graph.places, trail[low]), point_at(graph.places, trail[high])
        furthest, gap = low, -1.0
        for index in range(low + 1, high):
            away = squared_gap(point_at(graph.places, trail[index]), a, b)
            if away > gap:
                furthest, gap = index, away
        margin = graph.margins[origin]
        needed = graph.radii[origin] + margin * (gap > (_STRAY * margin) ** 2)
        if furthest == low or leg_is_clear(graph.barriers, a, b, needed):
            corners[count], low = trail[high], high
            count, waiting = count + 1, waiting - 1
        else:
            pending[waiting] = furthest
            waiting += 1
    return count


@kernel
def _tighten(corners: Indices, count: int, graph: GraphArrays, loose: int) -> int:
    """Drop each corner that can be cut, and return how many are left.

    The `loose` corners nearest to each end also slide inwards.
    """
    kept = 1
    for index in range(1, count):
        before, corner = corners[kept - 1], corners[index]
        if index < count - 1:
            after = corners[index + 1]
            if is_roomy(graph, before, after):
                continue
            tried = NO_NODE if min(kept, count - 1 - index) <= loose else corner
            while corner != tried:
                tried, corner = corner, _shorter_corner(graph, before, corner, after)
        corners[kept] = corner
        kept += 1
    return kept


@kernel
def _shorter_corner(graph: GraphArrays, before: int, corner: int, after: int) -> int:
    best, least = corner, _detour(graph, before, corner, after)
    for other in graph.heads[graph.first[corner] : graph.first[corner + 1]]:
        length = _detour(graph, before, other, after)
        if length < least and is_roomy(graph, before, other) and is_roomy(graph, other, after):
            best, least = other, length
    return best


@inline_kernel
def _detour(graph: GraphArrays, before: int, corner: int, after: int) -> float:
    place = point_at(graph.places, corner)
    there = math.sqrt(squared_distance(point_at(graph.places, before), place))
    return there + math.sqrt(squared_distance(place, point_at(graph.places, after)))
