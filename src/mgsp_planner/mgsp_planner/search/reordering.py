"""A better order for a plan's waypoints, from the mGSP solver with first-seen weights."""

import numpy as np
from scipy.sparse.csgraph import dijkstra, shortest_path

from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Floats, Indices
from mgsp_planner.routing.auto.search import search
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from mgsp_planner.search.kernels.waypoint_plan import NodeRoutes, WaypointPlan, visits_of

_ITERATIONS = 3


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
        Problem.from_matrix(
            _distances(team_roadmap, stops["node"]), starts.tolist(), stops["gain"]
        ),
        Options(time_limit=time_limit, iterations=_ITERATIONS, seed=seed),
        warm_start=[route.tolist() for route in np.split(np.arange(len(stops)), starts[1:])],
    )
    visits = np.concatenate(visits_of(plan))
    return [visits[route].tolist() for route in routes]


def _distances(team_roadmap: TeamRoadmap, nodes: Indices) -> Floats:
    """Return nearly the distances between `nodes`, for the price of one search of the roadmap.

    The search gives every place to its nearest node. Ways then run from node to bordering node.
    """
    sources, source_of = np.unique(nodes, return_inverse=True)
    away, _, nearest = dijkstra(
        team_roadmap.edges, indices=sources, min_only=True, return_predecessors=True
    )
    edges, owner = team_roadmap.edges.tocoo(), np.searchsorted(sources, nearest)
    border = nearest[edges.row] != nearest[edges.col]
    tails, heads = edges.row[border], edges.col[border]
    direct = np.full((len(sources), len(sources)), np.inf)
    # In a dense matrix, scipy takes a length near zero for no edge.
    lengths = np.maximum(away[tails] + edges.data[border] + away[heads], 1e-6)
    np.minimum.at(direct, (owner[tails], owner[heads]), lengths)
    distances = shortest_path(direct, method="D")[np.ix_(source_of, source_of)]
    # Routing takes no infinity, and would never choose this instead.
    apart = 1000 * (1 + distances[np.isfinite(distances)].max())
    return np.minimum(distances, apart)
