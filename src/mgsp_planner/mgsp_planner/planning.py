"""From a map and a team to a plan."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from graph_builder.atlas import Atlas, build_atlas
from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.search_graph import SearchGraph, build_search_graph
from graph_builder.territory import Territory
from mgsp_planner.detection.search import plan_walks
from mgsp_planner.feasibility import require_method_suits, require_possible_checkpoints
from mgsp_planner.plan import Plan, Route
from mgsp_planner.scoring import score_sweeps
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot, require_team
from mgsp_planner.tracks import as_path, earlier_sweeps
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

    `seen` holds paths that have been searched already, in vain. They are credited with the
    shortest range and the narrowest view in the team.
    """
    require_team(robots)
    settings = settings or Settings()
    require_method_suits(settings, robots)
    territory = Territory(map, [robot.scout(settings.kept_margin) for robot in robots])
    graph: Atlas | SearchGraph
    if settings.method == "paper":
        graph = build_search_graph(*territory.outlooks[0], settings.triangle_area, on_progress)
    else:
        require_possible_checkpoints(territory, robots)
        graph = build_atlas(territory, settings.margin, on_progress)
    return plan_on_graph(graph, robots, settings, seen=seen, on_progress=on_progress)


def plan_on_graph(
    graph: Atlas | SearchGraph,
    robots: Sequence[Robot],
    settings: Settings,
    *,
    seen: Sequence[ArrayLike] = (),
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan on a `graph` that was built for the method, and first of all for these `robots`."""
    require_team(robots)
    earlier, routes = tuple(as_path(path)[:, :2] for path in seen), []
    searched = earlier_sweeps([robot.sensor for robot in robots], earlier)
    if isinstance(graph, Atlas):
        territory = graph.territory
        walks = plan_walks(graph, robots, settings, searched, on_progress)
        on_progress(Progress("Choosing waypoints", 0.0))
        for number, (robot, (path, turns)) in enumerate(zip(robots, walks, strict=True)):
            musts = {*robot.checkpoints, *(tuple(path[turn.waypoint]) for turn in turns)}
            margin = graph.roadmaps[territory.layers[number]].margin
            waypoints = sparse_waypoints(territory.space_of(number), path, margin, musts)
            routes.append(Route(robot, waypoints, path, turns))
    elif earlier:
        raise InputError("the paper's method always searches everything; give the method 'auto'")
    else:
        territory = Territory(graph.space.map, [robot.scout() for robot in robots], forgiving=True)
        for robot, visits in zip(robots, visit_all(graph, settings, on_progress), strict=True):
            way = graph.space.path_through(graph.vertices[visits])
            assert way is not None, "a route stays within one connected part"
            routes.append(Route(robot, graph.vertices[visits[1:]], way))
    on_progress(Progress("Scoring the plan", 0.0))
    score = score_sweeps(territory, [route.sweep for route in routes], searched)
    return Plan(
        **vars(score),
        method=settings.method,
        map=territory.map,
        routes=tuple(routes),
        seen=earlier,
        margin=settings.margin,
        asked_coverage=settings.coverage,
    )
