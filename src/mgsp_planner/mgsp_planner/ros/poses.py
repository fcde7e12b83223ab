"""Poses and paths to and from their messages."""

import math

import numpy as np
from geometry_msgs import msg
from nav_msgs.msg import Path
from std_msgs.msg import Header

from graph_builder.ros.messages import yaw_of
from mgsp_planner.plan import Route
from mgsp_planner.team import Pose


def from_pose_message(pose: msg.Pose) -> Pose:
    """Return `pose` as seen from above."""
    return Pose(pose.position.x, pose.position.y, yaw_of(pose.orientation))


def to_pose_message(pose: Pose) -> msg.Pose:
    """Return `pose` as a message."""
    return msg.Pose(
        position=msg.Point(x=float(pose.x), y=float(pose.y)),
        orientation=msg.Quaternion(z=math.sin(pose.yaw / 2), w=math.cos(pose.yaw / 2)),
    )


def to_path_message(route: Route, header: Header) -> Path:
    """Return the path of `route`, each point with the heading on which the robot gets there."""
    legs = np.diff(route.path, axis=0)
    yaws = [route.robot.start.yaw, *np.arctan2(legs[:, 1], legs[:, 0])]
    poses = [to_pose_message(Pose(x, y, yaw)) for (x, y), yaw in zip(route.path, yaws, strict=True)]
    return Path(header=header, poses=[msg.PoseStamped(header=header, pose=pose) for pose in poses])
