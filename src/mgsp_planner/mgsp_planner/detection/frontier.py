"""Best-first search of the roadmap, a node at a time, with nothing to clear between searches."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, Indices, inline_kernel, kernel
from graph_builder.walls import point_at, squared_distance
from mgsp_planner.detection.terrain import NO_NODE, Network

# Edges zigzag, so the straight distance is far below their sum. Leaning on it expands fewer nodes.
_EAGERNESS = 1.15
_SEARCH, _QUEUED = range(2)


class Frontier(NamedTuple):
    """The `distance` and `parent` of each node whose `mark` is this search's, and a binary heap."""

    distance: Floats
    parent: Indices
    mark: Indices
    keys: Floats
    queue: Indices
    counts: Indices


def new_frontier(network: Network) -> Frontier:
    """Return room to search `network`."""
    nodes, most_queued = len(network.places), len(network.heads) + 2
    return Frontier(
        np.empty(nodes),
        np.empty(nodes, np.int32),
        np.zeros(nodes, np.int32),
        np.empty(most_queued),
        np.empty(most_queued, np.int32),
        np.zeros(2, np.int32),
    )


@inline_kernel
def begin(frontier: Frontier, origin: int) -> None:
    """Start a search at `origin`."""
    # An even mark means reached, and the odd one above it settled.
    frontier.counts[_SEARCH] += 2
    frontier.counts[_QUEUED] = 0
    _reach(frontier, origin, NO_NODE, 0.0, 0.0)


@kernel
def settle_next(frontier: Frontier, network: Network, goal: int) -> int:
    """Return the next nearest node, or with a `goal` the most promising; `NO_NODE` at the end."""
    reached = frontier.counts[_SEARCH]
    while frontier.counts[_QUEUED]:
        node = _pop(frontier)
        if frontier.mark[node] != reached:
            continue
        frontier.mark[node] = reached + 1
        for edge in range(network.first[node], network.first[node + 1]):
            head, distance = network.heads[edge], frontier.distance[node] + network.costs[edge]
            mark = frontier.mark[head]
            if mark < reached or (mark == reached and distance < frontier.distance[head]):
                ahead = 0.0
                if goal != NO_NODE:
                    ends = point_at(network.places, head), point_at(network.places, goal)
                    ahead = _EAGERNESS * math.sqrt(squared_distance(*ends))
                _reach(frontier, head, node, distance, distance + ahead)
        return node
    return NO_NODE


@inline_kernel
def _reach(frontier: Frontier, node: int, parent: int, distance: float, key: float) -> None:
    frontier.distance[node], frontier.parent[node] = distance, parent
    frontier.mark[node] = frontier.counts[_SEARCH]
    keys, queue = frontier.keys, frontier.queue
    frontier.counts[_QUEUED] += 1
    slot = frontier.counts[_QUEUED] + 0
    while slot > 1 and key < keys[slot >> 1]:
        keys[slot], queue[slot] = keys[slot >> 1], queue[slot >> 1]
        slot >>= 1
    keys[slot], queue[slot] = key, node


@inline_kernel
def _pop(frontier: Frontier) -> int:
    keys, queue, size = frontier.keys, frontier.queue, frontier.counts[_QUEUED]
    first, key, node = queue[1], keys[size], queue[size]
    frontier.counts[_QUEUED] -= 1
    slot, child = 1, 2
    while child < size:
        child += keys[child + 1] < keys[child]
        if key <= keys[child]:
            break
        keys[slot], queue[slot] = keys[child], queue[child]
        slot, child = child, 2 * child
    keys[slot], queue[slot] = key, node
    return first
