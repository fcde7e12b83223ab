"""Uses every kernel that a mission does, so that none is compiled while robots are driving."""

from dataclasses import replace

import numpy as np
import shapely

from graph_builder.geometry.exposure import directions_between
from graph_builder.geometry.visibility import sees
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.maps.map import Map
from mgsp_base.pose import Pose
from mgsp_base.scan import Scan
from mgsp_planner.mission.inputs import Join, Report
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.observations.records import Blocked
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import MissionSettings, Settings
from mgsp_planner.search.kernels.look_turns import yaws_of
from mgsp_planner.search.kernels.roadmap_arrays import node_near
from mgsp_planner.search.kernels.team_arrays import may_stay, new_robot_params
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import free_length
from mgsp_planner.search.planning import plan_problem
from mgsp_planner.search.robot_start import RobotStart


def warm_up(method: str = "auto", *, may_miss: bool = False) -> None:
    """Plan by this `method` on a small map, and plan again round a blockage and after scans.

    If a detector `may_miss`, plan for that too.
    """
    # The work is counted, since a time limit would skip steps on a busy computer.
    map = Map(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 3, 1.2))
    robot = Robot(name="robot", start=Pose(2.5, 0.5), sensor_range=1.0)
    plan_problem(SearchProblem(map, (robot,), Settings(method=method, iterations=1)))
    if may_miss:
        missing = replace(robot, detection=((1.0, 0.5),))
        plan_problem(SearchProblem(map, (missing,), Settings(iterations=1, coverage=0.9)))
    problem = SearchProblem(map, (robot,), mission=MissionSettings(replan_iterations=1))
    graph = build_team_roadmap(problem.team_space(), problem.settings.margin)
    mission = Mission(problem, roadmap := PreparedRoadmap(problem, graph))
    mission.log.add(Blocked(mission.log.stamp(), (2.0, 2.5), (2.5, 2.5)))
    for job in mission.step(0.0, [Join(robot)]).jobs:
        job.run()
    free_length([(0.5, 2.5), (2.5, 2.5)], mission.belief.blockages.zones)
    report = mission.team.states[robot.name].traffic.report
    # One scan meets an obstacle, and one passes through the walls.
    for millimetres in (300, 900):
        scan = Scan(report.position, [millimetres] * 8, 1.0)
        mission.step(1.0, [Report(robot.name, report._replace(has_lidar=True, scan=scan))])
    mission.belief.live_map.free_length([report.position, (0.5, 0.5)], robot.radius)
    graph.looking_for(graph.samples[:1], np.zeros(1, np.int32)).narrowed(
        lambda *pairs: pairs[2] > 0
    )
    sees(map.walls, robot.start, robot.sensor, (2.0, 0.5))
    directions_between((0, 0), (1, 1))
    # A mixed team calls these from Python.
    yaws_of(1, 0.0, 1.0)
    may_stay(new_robot_params(graph, [RobotStart.fresh(robot, 0)])[0], 0, 1)
    node_near(roadmap.arrays.lookup, 0, (2.5, 0.5))
