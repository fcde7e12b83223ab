"""A team's roadmaps, made ready for finding paths and for planning."""

from graph_builder.geometry.visibility import Sensor
from graph_builder.graphs.team_roadmap import TeamRoadmap
from mgsp_planner.mission.path_planner import PathPlanner
from mgsp_planner.model.narrow_gaps import narrow_gap_notice
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.search.kernels.roadmap_arrays import roadmap_arrays


class MissionRoadmap:
    """The roadmaps of a problem's robots, perhaps built with their sensor ranges cut a little."""

    def __init__(self, problem: SearchProblem, team_roadmap: TeamRoadmap) -> None:
        robots = [*problem.robots, *problem.spare_robots]
        self.team_roadmap = team_roadmap
        self.planners = [PathPlanner(roadmap) for roadmap in team_roadmap.roadmaps]
        self.arrays = roadmap_arrays(team_roadmap)
        hidden = team_roadmap.team_space.map.free.area - team_roadmap.team_space.searchable_area()
        self.out_of_reach_area = max(hidden, 0.0)
        self.narrow_gap_notice = narrow_gap_notice(team_roadmap.team_space)
        self._layers = dict(zip(map(_kind, robots), team_roadmap.team_space.layers, strict=True))

    def suits(self, robot: Robot) -> bool:
        """Tell whether there is a roadmap for the size and the sensor range of `robot`."""
        return _kind(robot) in self._layers

    def planner_of(self, robot: Robot) -> PathPlanner:
        """Return what finds paths for `robot`."""
        return self.planners[self._layers[_kind(robot)]]

    def first_node_of(self, robot: Robot) -> int:
        """Return the number that the team roadmap gives the first node of that robot's roadmap."""
        return self.team_roadmap.firsts[self._layers[_kind(robot)]]

    def sensor_of(self, robot: Robot) -> Sensor:
        """Return what `robot` is sure to see."""
        return Sensor(self.planner_of(robot).roadmap.sensor_range, robot.field_of_view)


def _kind(robot: Robot) -> tuple[float | None, ...]:
    return robot.radius, robot.sensor_range, robot.min_passage
