"""Shortest ways over the roads that one level of vehicle fits."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from graph_builder.kernels import Floats, Indices
from mgsp_planner.related.roads.network import RoadNetwork

# Each search returns a row as long as the whole network, so only this many run in one call.
_BATCH = 64
# Sums of the same lengths in another order differ by far less than this factor.
ROUNDING = 1 + 1e-9


class ShortestPaths:
    """The roads of a `network` that a vehicle of this `level` fits. Places are numbers here."""

    def __init__(self, network: RoadNetwork, level: int) -> None:
        shortest: dict[tuple[int, int], float] = {}
        for road in network.roads:
            if road.level <= level:
                ends = network.number_of(road.origin), network.number_of(road.goal)
                length = min(road.length, shortest.get(ends, math.inf))
                shortest[ends] = shortest[ends[::-1]] = length
        origins, goals = np.array(list(shortest), np.int32).reshape(-1, 2).T
        lengths, size = np.array(list(shortest.values())), len(network.places)
        self._graph = csr_matrix((lengths, (origins, goals)), shape=(size, size))

    def nearest(self, sources: Sequence[int]) -> tuple[Floats, Indices]:
        """Return each place's distance from `sources`, perhaps infinite, and the nearest one."""
        distances, _, nearest = dijkstra(
            self._graph, indices=sources, min_only=True, return_predecessors=True
        )
        return distances, nearest

    def between(self, places: Sequence[int], span: float = math.inf) -> Floats:
        """Return the distances between `places`, of which no two may be more than `span` apart."""
        distances = np.empty((len(places), len(places)))
        for first in range(0, len(places), _BATCH):
            batch = slice(first, first + _BATCH)
            rows = dijkstra(self._graph, indices=places[batch], limit=span * ROUNDING)
            distances[batch] = rows[:, places]
        return distances

    def round_trip(self, stops: Sequence[int], span: float) -> tuple[list[int], list[float]]:
        """Return every place on the way round `stops` and back, and the distance driven to it."""
        path, driven = [stops[0]], [0.0]
        goals = [*stops[1:], stops[0]]
        for first in range(0, len(stops), _BATCH):
            batch = slice(first, first + _BATCH)
            searches = dijkstra(
                self._graph, indices=stops[batch], limit=span * ROUNDING, return_predecessors=True
            )
            for goal, distances, previous in zip(goals[batch], *searches, strict=True):
                leg = [goal]
                while previous[leg[-1]] != path[-1]:
                    leg.append(int(previous[leg[-1]]))
                path += leg[::-1]
                driven += (driven[-1] + distances[leg[::-1]]).tolist()
        return path, driven
