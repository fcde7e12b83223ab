"""Uses every kernel that a mission does, so that none is compiled while robots are driving."""

import shapely

from graph_builder.atlas import build_atlas
from graph_builder.map import Map
from graph_builder.territory import Territory
from mgsp_planner.detection.gestures import yaws_of
from mgsp_planner.detection.terrain import node_near
from mgsp_planner.mission.ground import Ground
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.rules import Rules
from mgsp_planner.mission.seen import SeenArea
from mgsp_planner.mission.zones import free_length
from mgsp_planner.planning import plan_search
from mgsp_planner.settings import Settings
from mgsp_planner.team import Pose, Robot


def rehearse(method: str = "auto") -> None:
    """Plan by this `method` on a small map, and plan again round a blockage."""
    map = Map(shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 3, 1.2))
    robot = Robot(name="robot", start=Pose(2.5, 0.5), sensor_range=1.0)
    plan_search(map, [robot], Settings(method=method, time_limit=0.05))
    atlas = build_atlas(Territory(map, [robot.scout(0.1)]), 0.1)
    mission = Mission(Ground(atlas, [robot]), SeenArea(atlas), Rules())
    mission.enlist(robot)
    mission.seen.look_from([robot.start], robot.sensor)
    blockage = mission.roster.blockages.add((2.0, 2.5), (2.5, 2.5))
    free_length([(0.5, 2.5), (2.5, 2.5)], [blockage])
    replan = mission.next_replan()
    assert replan is not None
    replan.run(Settings(time_limit=0.05))
    # A mixed team calls these from Python.
    yaws_of(1, 0.0, 1.0)
    node_near(mission.ground.terrain.finder, 0, (2.5, 0.5))
