"""The team as its executors report it: where each robot is, and what its camera sees."""

import math
from collections.abc import Mapping
from dataclasses import replace

from mgsp_base.protocol import ProgressReport
from mgsp_base.ros.runtime import AsyncNode
from mgsp_planner.model.robot import Robot
from mgsp_planner.ros.team_parameters import team_at

# Radians by which a camera's data sheet and its calibration may differ.
_VIEW_TOLERANCE = math.radians(3)


def reported_team(node: AsyncNode, reports: Mapping[str, ProgressReport]) -> list[Robot]:
    """Return the robots of these `reports`. One with no field of view given gets its camera's."""
    team = []
    for robot in team_at(node, [report.pose for report in reports.values()], list(reports)):
        view = reports[robot.name].camera_view
        told = f"{robot.name} has a camera of {math.degrees(view):.0f}°"
        if view and robot.sensor.is_all_round:
            node.get_logger().info(f"{told}, which is taken as its field of view")
            robot = replace(robot, field_of_view=view)
        elif view and robot.field_of_view > view + _VIEW_TOLERANCE:
            node.get_logger().warning(
                f"{told}, but is credited with a field_of_view of "
                f"{math.degrees(robot.field_of_view):.0f}°; leave that out to take the camera's"
            )
        team.append(robot)
    return team


def camera_fault(robot: Robot, report: ProgressReport) -> str:
    """Return why the looks of a `robot` cannot count, if its camera showed up after it joined."""
    if not (report.camera_view and robot.sensor.is_all_round):
        return ""
    return (
        f"its camera of {math.degrees(report.camera_view):.0f}° came after it had joined as "
        "seeing all round; start the search again, or set field_of_view"
    )
