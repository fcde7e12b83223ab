"""Best-first search of the roadmap, a node at a time, with nothing to clear between searches."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.walls import point_at, squared_distance
from graph_builder.kernels import Floats, Indices, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, GraphArrays

# Edges zigzag, so the straight distance is far below their sum. Leaning on it expands fewer nodes.
_EAGERNESS = 1.15
_SEARCH, _QUEUED = range(2)


@by_reference
class OpenSet(NamedTuple):
    """The `distance` and `parent` of each node whose `mark` is this search's, and a binary heap."""

    distance: Floats
    parent: Indices
    mark: Indices
    keys: Floats
    queue: Indices
    counts: Indices


def new_open_set(nodes: int, edges: int) -> OpenSet:
    """Return room to search a graph of this size."""
    most_queued = edges + 2
    return OpenSet(
        np.empty(nodes),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.int32),
        np.empty(most_queued),
        np.empty(most_queued, np.int32),
        np.zeros(2, np.int32),
    )


@inline_kernel
def begin(open_set: OpenSet, origin: int) -> None:
    """Start a search at `origin`."""
    # An even mark means reached, and the odd one above it settled.
    open_set.counts[_SEARCH] += 2
    open_set.counts[_QUEUED] = 0
    reach_node(open_set, origin, NO_NODE, 0.0, 0.0)


@kernel
def settle_next(open_set: OpenSet, graph: GraphArrays, goal: int) -> int:
    """Return the next nearest node, or with a `goal` the most promising; `NO_NODE` at the end."""
    node = settle(open_set)
    if node == NO_NODE:
        return node
    for edge in range(graph.first[node], graph.first[node + 1]):
        head, distance = graph.heads[edge], open_set.distance[node] + graph.costs[edge]
        if is_shorter(open_set, head, distance):
            ahead = 0.0
            if goal != NO_NODE:
                ends = point_at(graph.places, head), point_at(graph.places, goal)
                ahead = _EAGERNESS * math.sqrt(squared_distance(*ends))
            reach_node(open_set, head, node, distance, distance + ahead)
    return node


@inline_kernel
def settle(open_set: OpenSet) -> int:
    """Return the reached node with the least key, whose distance is now final, or `NO_NODE`."""
    while open_set.counts[_QUEUED]:
        node = _pop(open_set)
        if open_set.mark[node] == open_set.counts[_SEARCH]:
            open_set.mark[node] += 1
            return node
    return NO_NODE


@inline_kernel
def is_shorter(open_set: OpenSet, node: int, distance: float) -> bool:
    """Tell whether a `node` is not settled, and has no way yet within this `distance`."""
    mark, reached = open_set.mark[node], open_set.counts[_SEARCH]
    return mark < reached or (mark == reached and distance < open_set.distance[node])


@inline_kernel
def reach_node(open_set: OpenSet, node: int, parent: int, distance: float, key: float) -> None:
    """Queue a `node` under a `key`, with a way of this `distance` through its `parent`."""
    open_set.distance[node], open_set.parent[node] = distance, parent
    open_set.mark[node] = open_set.counts[_SEARCH]
    keys, queue = open_set.keys, open_set.queue
    open_set.counts[_QUEUED] += 1
    slot = open_set.counts[_QUEUED] + 0
    while slot > 1 and key < keys[slot >> 1]:
        keys[slot], queue[slot] = keys[slot >> 1], queue[slot >> 1]
        slot >>= 1
    keys[slot], queue[slot] = key, node


@inline_kernel
def _pop(open_set: OpenSet) -> int:
    keys, queue, size = open_set.keys, open_set.queue, open_set.counts[_QUEUED]
    first, key, node = queue[1], keys[size], queue[size]
    open_set.counts[_QUEUED] -= 1
    slot, child = 1, 2
    while child < size:
        child += keys[child + 1] < keys[child]
        if key <= keys[child]:
            break
        keys[slot], queue[slot] = keys[child], queue[child]
        slot, child = child, 2 * child
    keys[slot], queue[slot] = key, node
    return first
