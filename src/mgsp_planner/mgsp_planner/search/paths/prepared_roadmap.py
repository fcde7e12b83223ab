"""A team's roadmaps, made ready for finding paths and for planning."""

from collections.abc import Sequence

import numpy as np
import shapely

from graph_builder.geometry.sensors import Sensor
from graph_builder.graphs.areas import is_searchable, whole_prior
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Indices
from mgsp_base.limits import FURTHEST_START_MOVE
from mgsp_base.pose import Point
from mgsp_planner.model.area_summary import AreaSummary
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import USUAL_POSE_ERROR, Robot
from mgsp_planner.search.kernels.roadmap_arrays import roadmap_arrays
from mgsp_planner.search.paths.path_planner import PathPlanner

# Metres from the passable space, within which a place is no part of its own.
_NOOK = 0.5


class PreparedRoadmap:
    """The roadmaps of a problem's robots, perhaps built with their sensor ranges cut a little."""

    def __init__(self, problem: SearchProblem, team_roadmap: TeamRoadmap) -> None:
        robots = [*problem.robots, *problem.spare_robots]
        # The `first` one is that from before scans changed anything.
        self.team_roadmap = self.first = team_roadmap
        self.planners = [PathPlanner(roadmap) for roadmap in team_roadmap.roadmaps]
        self.arrays = roadmap_arrays(team_roadmap)
        names = [robot.name for robot in robots]
        self.area_summary = AreaSummary(lambda: team_roadmap.team_space.named(names))
        self._problem = problem
        self._layers: dict[tuple[float | None, ...], dict[str, int]] = {}
        for robot, layer in zip(robots, team_roadmap.team_space.layers, strict=True):
            self._layers.setdefault(_kind(robot), {})[robot.name] = layer

    def share_lost_to_pose_error(self) -> float:
        """Return how much of the search lies behind gaps that only the pose error closes."""
        problem, space = self._problem, self.first.team_space
        if problem.map_source != "given" or problem.mission.pose_error <= USUAL_POSE_ERROR:
            return 0.0
        robots, margin = [*problem.robots, *problem.spare_robots], problem.settings.kept_margin
        usual = [
            geometry._replace(min_passage=robot.geometry(margin).min_passage)
            for robot, geometry in zip(robots, space.geometries, strict=True)
        ]
        prior = whole_prior(TeamSpace(space.map, usual, forgiving=True))
        return 1 - float(is_searchable(space, prior.samples[prior.are_searchable]).mean())

    def mended(self, team_roadmap: TeamRoadmap) -> "PreparedRoadmap":
        """Return the same team's roadmaps on a corrected map. The area summary stays as it was."""
        roadmap = PreparedRoadmap(self._problem, team_roadmap)
        roadmap.area_summary, roadmap.first = self.area_summary, self.first
        return roadmap

    def nodes_near(self, positions: Sequence[Point | None]) -> Indices:
        """Return the nodes that the problem's robots get to from these `positions`, where known."""
        graph, nodes = self.team_roadmap, []
        space = graph.team_space
        for position, geometry, layer in zip(
            positions, space.geometries, space.layers, strict=True
        ):
            planner = self.planners[layer]
            node = planner.entry(position or geometry.start, [])
            if node is None:
                node = int(planner.nodes.query(geometry.start)[1])
            nodes.append(graph.firsts[layer] + node)
        return np.array(nodes, np.int32)

    def leaves_out(self, robot: Robot, position: Point) -> bool:
        """Tell whether `robot` stands in a part of the map that its roadmap does not reach."""
        space, place = self.planner_of(robot).roadmap.space, shapely.Point(position)
        if shapely.intersects(space.passable, place):
            return False
        near = place.buffer(2 * FURTHEST_START_MOVE)
        passable = space.passable & near
        # A robot gets out of a nook by itself.
        behind_gaps = (space.drivable & near) - passable.buffer(_NOOK)
        away = place.distance(behind_gaps | (space.cut_off & near))
        return bool(away <= FURTHEST_START_MOVE and not passable.dwithin(place, away))

    def suits(self, robot: Robot) -> bool:
        """Tell whether there is a roadmap for the size and the sensor range of `robot`."""
        return _kind(robot) in self._layers

    def planner_of(self, robot: Robot) -> PathPlanner:
        """Return what finds paths for `robot`."""
        return self.planners[self._layer_of(robot)]

    def first_node_of(self, robot: Robot) -> int:
        """Return the number that the team roadmap gives the first node of that robot's roadmap."""
        return self.team_roadmap.firsts[self._layer_of(robot)]

    def sensor_of(self, robot: Robot) -> Sensor:
        """Return the view of `robot` that plans count on."""
        return robot.sensor._replace(range=self.planner_of(robot).roadmap.sensor_range)

    def _layer_of(self, robot: Robot) -> int:
        """Return a robot's own layer or, for a newcomer, the largest one of its kind."""
        layers = self._layers[_kind(robot)]
        if robot.name in layers:
            return layers[robot.name]
        return max(layers.values(), key=lambda layer: self.planners[layer].nodes.n)


def _kind(robot: Robot) -> tuple[float | None, ...]:
    return robot.radius, robot.sensor_range, robot.min_passage
