"""The paper's method: route the team through every vertex of the search graph."""

import numpy as np

from graph_builder.progress import OnProgress
from graph_builder.search_graph import SearchGraph
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve
from mgsp_planner.settings import Settings


def visit_all(graph: SearchGraph, settings: Settings, on_progress: OnProgress) -> list[list[int]]:
    """Return each robot's vertices in order. Parts that no path joins are routed one by one."""
    robots = len(graph.space.starts)
    part_of = graph.space.parts_holding(graph.vertices)
    visits = {}
    for part in np.unique(part_of):
        members = np.flatnonzero(part_of == part)
        starts = np.flatnonzero(members < robots).tolist()
        distances = graph.distances[np.ix_(members, members)]
        solution = solve(
            Problem.from_matrix(distances, starts, graph.weights[members]),
            method="paper",
            time_limit=settings.time_limit and settings.time_limit * len(members) / len(part_of),
            iterations=settings.iterations,
            seed=settings.seed,
            on_progress=on_progress,
        )
        visits.update({members[route[0]]: members[list(route)] for route in solution.routes})
    return [visits[robot].tolist() for robot in range(robots)]
