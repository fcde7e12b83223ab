"""The topics between the planner and an executor: their qualities of service, and reports."""

import math

from geometry_msgs.msg import Point
from mgsp_interfaces.msg import RouteProgress
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from robot_executor.protocol import Activity, Report

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# Every pose counts toward what is seen, so a few are sent again if they are lost.
REPORTS = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# A clearance that is late is worth nothing.
FLEETING = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


def to_progress_message(report: Report) -> RouteProgress:
    """Return `report` as a message without a header."""
    message = RouteProgress(
        serial=report.serial,
        revision=report.revision,
        activity=int(report.activity),
        mark=report.mark,
        trail=[Point(x=x, y=y) for x, y in report.trail],
    )
    message.goal.x, message.goal.y = report.goal
    message.pose.position.x, message.pose.position.y = report.position
    message.pose.orientation.z = math.sin(report.yaw / 2)
    message.pose.orientation.w = math.cos(report.yaw / 2)
    return message


def from_progress_message(message: RouteProgress) -> Report:
    """Return the report in `message`, or raise a `ValueError` if it makes no sense."""
    place, turn = message.pose.position, message.pose.orientation
    points = [(point.x, point.y) for point in (place, message.goal, *message.trail)]
    yaw = 2 * math.atan2(turn.z, turn.w)
    if not all(abs(number) < 1e9 for point in (*points, (yaw, message.mark)) for number in point):
        raise ValueError("its pose is not finite")
    activity, trail = Activity(message.activity), tuple(points[2:])
    return Report(
        message.serial, points[0], yaw, message.revision, activity, message.mark, points[1], trail
    )
