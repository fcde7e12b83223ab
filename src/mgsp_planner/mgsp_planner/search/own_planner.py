"""Asks a user's planner for goals, and makes routes of them that robots can drive."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import Floats
from mgsp_base.errors import InputError
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Turn
from mgsp_planner.model.detections import detections_of
from mgsp_planner.model.planner import Planner, PlanningRequest
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import RoutePath, Routes, as_path
from mgsp_planner.search.paths.path_planner import PathPlanner
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import Zone
from mgsp_planner.search.robot_start import RobotStart
from mgsp_planner.search.unseen import Unseen

# Seconds. A robot looks no longer than this at a goal.
_LONGEST_LOOK = 5.0


def first_routes(planner: Planner, problem: SearchProblem, graph: TeamRoadmap) -> list[RoutePath]:
    """Return each robot's route in the first plan, with any way home."""
    roadmap, samples = PreparedRoadmap(problem, graph), graph.samples
    earlier = detections_of(graph.map.walls, samples, problem.earlier_trajectories())
    unseen = Unseen.at_first(samples, earlier.exposure)
    fraction = (problem.settings.coverage - unseen.coverage) / (unseen.probability or 1.0)
    starts = [RobotStart.fresh(robot, -1) for robot in problem.robots]
    routes, paths = routes_by(planner, problem.settings, roadmap, starts, unseen, fraction, []), []
    for robot in problem.robots:
        route = routes.get(robot.name, RoutePath(np.array([robot.start[:2]])))
        if route.homeward:
            home = _way(roadmap.planner_of(robot), route.points[-1], robot.start[:2], [])
            route = RoutePath(np.array(route.points + home[1:]), route.turns)
        paths.append(route)
    return paths


def routes_by(
    planner: Planner,
    settings: Settings,
    roadmap: PreparedRoadmap,
    starts: Sequence[RobotStart],
    unseen: Unseen,
    fraction: float,
    zones: Sequence[Zone],
) -> Routes:
    """Return the routes by which a `planner` would see a `fraction` of what is `unseen`."""
    goals: Mapping[str, ArrayLike] = {}
    if unseen.probability and fraction > 0:
        likely = unseen.exposure.missed * unseen.weights
        request = PlanningRequest(
            map=roadmap.team_roadmap.map,
            robots=tuple(
                replace(
                    start.robot,
                    start=Pose(*start.position, start.yaw),
                    range_limit=max(start.range_left, 1e-9),
                    checkpoints=tuple(start.checkpoints),
                )
                for start in starts
            ),
            places=unseen.places.copy(),
            probabilities=likely / likely.sum(),
            coverage=fraction,
            time_limit=settings.time_limit,
            seed=settings.seed,
        )
        goals = planner.plan(request)
    names = [start.robot.name for start in starts]
    if not isinstance(goals, Mapping) or not goals.keys() <= set(names):
        raise InputError(
            f"{type(planner).__name__}.plan returned {goals!r:.60}; return goals by the names "
            f"{', '.join(names)}"
        )
    routes = {}
    for name, start in zip(names, starts, strict=True):
        rows = _checked(name, goals.get(name, ()))
        route = _through(roadmap.planner_of(start.robot), start, rows, zones)
        if len(route.path) > 1 or route.turns:
            routes[name] = route
    return routes


def _checked(name: str, goals: ArrayLike) -> Floats:
    try:
        rows = np.array(goals, float)
    except (TypeError, ValueError):
        rows = np.empty(1)
    if rows.size and not (rows.ndim == 2 and rows.shape[1] in (2, 3) and np.isfinite(rows).all()):
        raise InputError(f"the goals of {name} are {goals!s:.60}; give rows of x, y or x, y, yaw")
    return rows


def _through(
    planner: PathPlanner, start: RobotStart, goals: Floats, zones: Sequence[Zone]
) -> RoutePath:
    """Return the route past a robot's checkpoints and then its `goals`, within its range."""
    robot, path, turns = start.robot, [start.position], list[Turn]()
    wait = min(robot.sensor.view_time, _LONGEST_LOOK) if robot.sensor.may_miss else 0.0
    driven = homeward = 0.0
    for x, y, *yaw in [*start.checkpoints, *goals.tolist()]:
        if not (way := _way(planner, path[-1], (x, y), zones)):
            continue
        home = _way(planner, way[-1], robot.start[:2], []) if robot.return_to_start else way[-1:]
        metres, back = Polyline(way).length, Polyline(home).length if home else math.inf
        if driven + metres + back > start.range_left:
            break
        path, driven, homeward = path + way[1:] * bool(metres), driven + metres, back
        turns += [Turn(len(path) - 1, heading, wait) for heading in yaw]
    return RoutePath(as_path(path), tuple(turns), homeward)


def _way(planner: PathPlanner, origin: Point, goal: Point, zones: Sequence[Zone]) -> list[Point]:
    """Return the way to `goal` or, if a robot does not fit there, to the nearest node."""
    roadmap = planner.roadmap
    if np.allclose(roadmap.space.nearest_drivable(goal), goal) and (
        way := planner.path_between(origin, goal, zones)
    ):
        return way
    x, y = roadmap.places[planner.nodes.query(goal)[1]].tolist()
    return planner.path_between(origin, (x, y), zones) or []
