"""Uses every kernel that a mission does, so that none is compiled while robots are driving."""

from dataclasses import replace

import shapely

from graph_builder.geometry.visibility import sees
from graph_builder.graphs.team_roadmap import build_team_roadmap
from graph_builder.maps.map import Map
from mgsp_base.pose import Pose
from mgsp_base.scan import Scan
from mgsp_planner.mission.belief import Belief
from mgsp_planner.mission.looks import LimitedLook
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.mission_roadmap import MissionRoadmap
from mgsp_planner.mission.zones import free_length
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import MissionSettings, Settings
from mgsp_planner.search.kernels.look_turns import yaws_of
from mgsp_planner.search.kernels.roadmap_arrays import node_near
from mgsp_planner.search.kernels.team_arrays import may_stay, new_robot_params
from mgsp_planner.search.planning import plan_problem
from mgsp_planner.search.robot_start import RobotStart


def warm_up(method: str = "auto", *, may_miss: bool = False) -> None:
    """Plan by this `method` on a small map, and plan again round a blockage and a scan.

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
    team_roadmap = build_team_roadmap(problem.team_space(), problem.settings.margin)
    mission = Mission(problem, MissionRoadmap(problem, team_roadmap), Belief(team_roadmap))
    mission.add_robot(robot)
    mission.belief.add_looks([robot.start], robot.sensor)
    blockage = mission.belief.blockages.add((2.0, 2.5), (2.5, 2.5))
    free_length([(0.5, 2.5), (2.5, 2.5)], [blockage])
    replan = mission.next_replan()
    assert replan is not None
    replan.run()
    _scan_an_obstacle(mission, robot)
    # After a hint, looks have chances.
    mission.belief.add_hint(shapely.box(0, 0, 1, 1), 0.5)
    mission.belief.add_limited_look(LimitedLook.plain(robot.name, robot.start, robot.sensor))
    sees(map.walls, robot.start, robot.sensor, (2.0, 0.5))
    # A mixed team calls these from Python.
    yaws_of(1, 0.0, 1.0)
    may_stay(new_robot_params(team_roadmap, [RobotStart.fresh(robot, 0)])[0], 0, 1)
    node_near(mission.roadmap.arrays.lookup, 0, (2.5, 0.5))


def _scan_an_obstacle(mission: Mission, robot: Robot) -> None:
    report = mission.team.states[robot.name].traffic.report
    scan = Scan(report.position, [300] * 8, 1.0)
    mission.on_report(robot.name, report._replace(has_lidar=True, scan=scan), 0.0)
    mission.belief.live_map.free_length([report.position, (0.5, 0.5)], robot.radius)
