"""Tells when one robot can never get past another to its checkpoint, as in a one-lane corridor."""

import math
from collections.abc import Callable

from mgsp_base.pose import Point
from mgsp_planner.mission.path_planner import PathPlanner
from mgsp_planner.mission.robot_state import RobotState
from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.model.robot import Robot

PlannerOf = Callable[[Robot], PathPlanner]


def is_cut_off_by(state: RobotState, blocker: TrafficState, planner_of: PlannerOf) -> bool:
    """Tell whether a robot's next checkpoint is hopeless, as neither can make way for the other.

    Other robots and blockages are left out of account, since those may go away.
    """
    traffic, checkpoints = state.traffic, state.odometer.checkpoints_left
    if not (checkpoints and state.route and blocker.mobile):
        return False
    lane = planner_of(state.robot).path_between(traffic.position, checkpoints[0], [])
    if lane is None or _can_leave(blocker, lane, traffic, planner_of):
        return False
    return blocker.is_idle or not _can_leave(traffic, blocker.ahead(), blocker, planner_of)


def _can_leave(
    mover: TrafficState, lane: list[Point], passer: TrafficState, planner_of: PlannerOf
) -> bool:
    avoid, off = [mover.zone_round(passer)], mover.zones_along(passer, [lane])
    return planner_of(mover.robot).passing_place(mover.position, avoid, off, math.inf) is not None
