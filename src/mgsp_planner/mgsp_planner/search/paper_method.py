"""The paper's method: route the team through every vertex of the search graph."""

import numpy as np

from graph_builder.graphs.mesh_graph import MeshGraph
from mgsp_base.errors import InputError
from mgsp_base.progress_callback import OnProgress
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.route import Route
from mgsp_planner.model.settings import Settings
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve


def plan_routes(problem: SearchProblem, graph: MeshGraph, on_progress: OnProgress) -> list[Route]:
    """Return a route for each robot."""
    if problem.earlier:
        raise InputError("the paper's method always searches everything; give the method 'auto'")
    routes, orders = [], _visit_all(graph, problem.settings, on_progress)
    for robot, visits in zip(problem.robots, orders, strict=True):
        path = graph.space.path_through(graph.vertices[visits])
        assert path is not None, "a route stays within one connected part"
        routes.append(Route(robot, graph.vertices[visits[1:]], path))
    return routes


def _visit_all(graph: MeshGraph, settings: Settings, on_progress: OnProgress) -> list[list[int]]:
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
