"""The map and the roadmap with which a search begins that is given no map."""

from collections.abc import Sequence

import shapely

from graph_builder.graphs.mending import spacing_of_live_map
from graph_builder.graphs.roadmap import build_roadmap
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.maps.map import Map
from graph_builder.maps.prior import Prior
from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_planner.mapping.evidence import area_of_tiles, tiles_under
from mgsp_planner.mapping.new_samples import SampleSource
from mgsp_planner.mapping.targets import Targets
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot

# Metres round a robot that are taken for free until its first scan.
_AROUND = 1.0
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
                f"{robot.name} starts at {point_text(robot.start)}, outside the boundary; widen "
                "that"
            )
    discs = [shapely.Point(robot.start[:2]).buffer(_AROUND + 2 * robot.radius) for robot in robots]
    free = area_of_tiles(tiles_under(shapely.union_all(discs)))
    free = free if boundary.is_empty else free & boundary
    return Map(free, keep_out=keep_out, prior=prior, boundary=boundary)


def blank_roadmap(problem: SearchProblem, geometries: Sequence[RobotGeometry]) -> TeamRoadmap:
    """Return the roadmaps of a `problem` whose map is a blank one, for robots of these shapes."""
    samples = first_targets(problem, geometries).planned
    if not len(samples):
        raise InputError("the prior is 0 round the starts; with no map, give it some weight there")
    team_space, margin = TeamSpace(problem.map, geometries, forgiving=True), problem.settings.margin
    roadmaps = tuple(
        build_roadmap(
            space,
            reach,
            margin,
            samples=samples,
            spacing=spacing_of_live_map(reach),
        )
        for space, reach in team_space.sensor_spaces
    )
    return TeamRoadmap(team_space, roadmaps)


def first_targets(problem: SearchProblem, geometries: Sequence[RobotGeometry]) -> Targets:
    """Return the targets on the blank map of a `problem`."""
    reach, source = min(robot.sensor_range for robot in geometries), SampleSource(problem.map, None)
    none = Targets.none(reach, problem.settings.seed)
    return none.extended(source, tiles_under(problem.map.free), reach)
