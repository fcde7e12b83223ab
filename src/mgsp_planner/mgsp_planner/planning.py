"""From a map and a team to a plan."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from graph_builder.map import Map
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.search_graph import SearchGraph, build_search_graph
from graph_builder.space import Space
from mgsp_planner.plan import Plan, Route
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve
from mgsp_planner.scoring import score_tracks
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot, require_team


def plan_search(
    map: Map,
    robots: Sequence[Robot],
    settings: Settings | None = None,
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan how `robots` search `map` for an object in the least expected time."""
    require_team(robots)
    settings = settings or Settings()
    space = Space(map, robots[0].radius, [robot.start for robot in robots])
    graph = build_search_graph(space, robots[0].sensor_range, settings.triangle_area, on_progress)
    return plan_on_graph(graph, robots, settings, on_progress)


def plan_on_graph(
    graph: SearchGraph,
    robots: Sequence[Robot],
    settings: Settings,
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan on a `graph` that was built for the starts of these `robots`."""
    require_team(robots)
    routes = []
    for robot, visits in zip(robots, _visit_all(graph, settings, on_progress), strict=True):
        path = graph.space.path_through(graph.vertices[visits])
        assert path is not None, "a route stays within one connected part"
        routes.append(Route(robot, graph.vertices[visits[1:]], path))
    on_progress(Progress("Scoring the plan", 0.0))
    tracks = [route.track for route in routes]
    score = score_tracks(graph.space, tracks, robots[0].sensor_range)
    return Plan(**asdict(score), method=settings.method, map=graph.space.map, routes=tuple(routes))


def _visit_all(graph: SearchGraph, settings: Settings, on_progress: OnProgress) -> list[list[int]]:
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
            method=settings.method,
            time_limit=settings.time_limit and settings.time_limit * len(members) / len(part_of),
            iterations=settings.iterations,
            seed=settings.seed,
            on_progress=on_progress,
        )
        visits.update({members[route[0]]: members[list(route)] for route in solution.routes})
    return [visits[robot].tolist() for robot in range(robots)]
