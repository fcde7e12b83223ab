"""A better order for a plan's waypoints, from the mGSP solver with first-seen weights."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Floats, Indices
from mgsp_planner.routing.auto.search import search
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import problem_on
from mgsp_planner.search.kernels.waypoint_plan import NodeRoutes, WaypointPlan, visits_of

_ITERATIONS, _ROWS_AT_ONCE = 3, 64


def reorder(
    plan: WaypointPlan, team_roadmap: TeamRoadmap, seed: int, time_limit: float | None
) -> NodeRoutes:
    """Return the waypoints of a recorded `plan` as the solver would visit them.

    It takes all robots of a layer to be alike, and knows nothing of their constraints.
    """
    stops = np.concatenate([plan.stops[robot, :size] for robot, size in enumerate(plan.sizes)])
    starts = np.r_[0, plan.sizes.cumsum()[:-1]]
    if len(stops) == len(starts):
        return visits_of(plan)
    routes = search(
        problem_on(_distances(team_roadmap, stops["node"]), starts.tolist(), stops["gain"]),
        Options(time_limit=time_limit, iterations=_ITERATIONS, seed=seed),
        warm_start=[route.tolist() for route in np.split(np.arange(len(stops)), starts[1:])],
    )
    visits = np.concatenate(visits_of(plan))
    return [visits[route].tolist() for route in routes]


def _distances(team_roadmap: TeamRoadmap, nodes: Indices) -> Floats:
    """Return nearly the distances between `nodes`, along ways from node to bordering node."""
    sources, source_of = np.unique(nodes, return_inverse=True)
    direct = _between_neighbours(team_roadmap.edges, sources)
    distances, longest = np.empty((len(nodes), len(nodes))), 0.0
    for first in range(0, len(nodes), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        distances[rows] = found = dijkstra(direct, indices=source_of[rows])[:, source_of]
        longest = max(longest, found[np.isfinite(found)].max())
    # Routing takes no infinity, and would never choose this instead.
    return np.minimum(distances, 1000 * (1 + longest), out=distances)


def _between_neighbours(edges: csr_array, sources: Indices) -> csr_array:
    """Give every node to its nearest source, and return the ways between sources that border."""
    away, _, nearest = dijkstra(edges, indices=sources, min_only=True, return_predecessors=True)
    owner, count = np.searchsorted(sources, nearest).astype(np.int32), len(sources)
    border = np.flatnonzero(np.repeat(nearest, np.diff(edges.indptr)) != nearest[edges.indices])
    tails, heads = np.searchsorted(edges.indptr, border, side="right") - 1, edges.indices[border]
    lengths = np.maximum(away[tails] + edges.data[border] + away[heads], 1e-6)
    order = lengths.argsort(kind="stable")
    pairs, firsts = np.unique(
        (owner[tails] * np.int64(count) + owner[heads])[order], return_index=True
    )
    ends = np.array(np.divmod(pairs, count), np.int32)
    return csr_array((lengths[order[firsts]], (*ends,)), shape=(count, count))
