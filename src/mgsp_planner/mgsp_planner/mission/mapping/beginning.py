"""The roadmap and the belief with which a mission begins, with a map or without one."""

from collections.abc import Sequence

import numpy as np
import shapely

from graph_builder.graphs.roadmap import build_roadmap
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.map import Map
from graph_builder.maps.prior import Prior
from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.looks import LookHistory
from mgsp_planner.mission.mapping.corrections import ADDED, NO_CORRECTION
from mgsp_planner.mission.mapping.evidence import area_of_tiles, tiles_under
from mgsp_planner.mission.mapping.live_map import LiveMap, MapVersion
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.targets import Targets
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot

# Metres round a robot that are taken for free until its first scan.
_AROUND = 1.0
# With no map, nodes are this many to a sensor range, and at most so many metres apart.
_NODES_PER_RANGE, _WIDEST_SPACING = 10, 0.5
_NOWHERE = shapely.MultiPolygon()


def blank_map(
    robots: Sequence[Robot],
    keep_out: shapely.Geometry = _NOWHERE,
    prior: Prior | None = None,
    boundary: shapely.Geometry = _NOWHERE,
) -> Map:
    """Return what stands for a map that is not given: its layers, and room round each start."""
    for robot in robots:
        if not (boundary.is_empty or shapely.contains_xy(boundary, *robot.start[:2])):
            raise InputError(
                f"{robot.name} starts at {point_text(robot.start)}, outside the boundary; widen that"
            )
    discs = [shapely.Point(it.start[:2]).buffer(_AROUND + 2 * it.radius) for it in robots]
    free = area_of_tiles(tiles_under(shapely.union_all(discs)))
    free = free if boundary.is_empty else free & boundary
    return Map(free, keep_out=keep_out, prior=prior, boundary=boundary)


def begin_on(
    problem: SearchProblem, graph: TeamRoadmap, history: LookHistory | None = None
) -> tuple[MissionRoadmap, Belief]:
    """Return the beginning on the `graph` of a given map."""
    live = LiveMap(graph.map, graph.team_space, hides=problem.settings.scans_hide)
    return MissionRoadmap(problem, graph), Belief(
        graph, problem.settings.seed, history, live_map=live
    )


def begin_without_map(
    problem: SearchProblem, geometries: Sequence[RobotGeometry], history: LookHistory | None = None
) -> tuple[MissionRoadmap, Belief]:
    """Return the beginning of a `problem` whose map is a blank one, for robots of these shapes."""
    live, tiles = LiveMap(problem.map, None), tiles_under(problem.map.free)
    live.version = MapVersion(
        dict.fromkeys(tiles, np.full_like(NO_CORRECTION, ADDED)), frozenset(tiles)
    )
    shortest = min(it.sensor_range for it in geometries)
    targets = Targets.none(shortest, problem.settings.seed).extended(live.source, tiles)
    if not (len(targets.samples) and len(targets.planned)):
        raise InputError(
            "the prior is 0 round the starts; with no map, give it a small weight there"
        )
    team_space = TeamSpace(problem.map, geometries, forgiving=True)
    roadmaps = tuple(
        build_roadmap(
            space,
            reach,
            problem.settings.margin,
            samples=targets.planned,
            spacing=min(reach / _NODES_PER_RANGE, _WIDEST_SPACING),
        )
        for space, reach in team_space.sensor_spaces
    )
    graph = TeamRoadmap(team_space, roadmaps)
    belief = Belief(graph, history=history, live_map=live, targets=targets)
    return MissionRoadmap(problem, graph), belief
