"""From a map and a team to a plan."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.roadmap import Roadmap, build_roadmap
from graph_builder.search_graph import SearchGraph, build_search_graph
from graph_builder.space import Space
from mgsp_planner.detection.search import plan_paths
from mgsp_planner.plan import Plan, Route
from mgsp_planner.scoring import score_tracks
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot, require_team
from mgsp_planner.tracks import as_path
from mgsp_planner.visiting import visit_all
from mgsp_planner.waypoints import sparse_waypoints


def plan_search(
    map: Map,
    robots: Sequence[Robot],
    settings: Settings | None = None,
    *,
    seen: Sequence[ArrayLike] = (),
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan how `robots` search `map` for an object in the least expected time.

    `seen` holds paths that have been searched already, with such sensors and in vain.
    """
    require_team(robots)
    settings, reach = settings or Settings(), robots[0].sensor_range
    space = Space(map, robots[0].radius, [robot.start for robot in robots])
    graph: Roadmap | SearchGraph
    if settings.method == "paper":
        graph = build_search_graph(space, reach, settings.triangle_area, on_progress)
    else:
        graph = build_roadmap(space, reach, settings.margin, on_progress)
    return plan_on_graph(graph, robots, settings, seen=seen, on_progress=on_progress)


def plan_on_graph(
    graph: Roadmap | SearchGraph,
    robots: Sequence[Robot],
    settings: Settings,
    *,
    seen: Sequence[ArrayLike] = (),
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan on a `graph` that was built for the method, and for the starts of these `robots`."""
    require_team(robots)
    space, earlier = graph.space, tuple(as_path(path)[:, :2] for path in seen)
    if isinstance(graph, Roadmap):
        paths = plan_paths(graph, robots, settings, earlier, on_progress)
        on_progress(Progress("Choosing waypoints", 0.0))
        routes = [
            Route(robot, sparse_waypoints(space, path, graph.margin), path)
            for robot, path in zip(robots, paths, strict=True)
        ]
    elif earlier:
        raise InputError("the paper's method always searches everything; give the method 'auto'")
    else:
        routes = []
        for robot, visits in zip(robots, visit_all(graph, settings, on_progress), strict=True):
            path = space.path_through(graph.vertices[visits])
            assert path is not None, "a route stays within one connected part"
            routes.append(Route(robot, graph.vertices[visits[1:]], path))
    on_progress(Progress("Scoring the plan", 0.0))
    score = score_tracks(space, [route.track for route in routes], robots[0].sensor_range, earlier)
    return Plan(
        **vars(score),
        method=settings.method,
        map=space.map,
        routes=tuple(routes),
        seen=earlier,
        margin=settings.margin,
        asked_coverage=settings.coverage,
    )
