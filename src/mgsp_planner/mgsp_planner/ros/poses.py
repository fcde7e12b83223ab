"""Poses and paths to and from their messages."""

import math
from collections.abc import Sequence
from itertools import pairwise

from geometry_msgs import msg
from nav_msgs.msg import Path
from std_msgs.msg import Header

from graph_builder.ros.messages import yaw_of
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


def to_path_message(path: Sequence[Sequence[float]], yaw: float, header: Header) -> Path:
    """Return `path`, each point with the heading on which a robot that starts at `yaw` arrives."""
    yaws = [yaw, *(math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(path))]
    poses = [to_pose_message(Pose(x, y, yaw)) for (x, y), yaw in zip(path, yaws, strict=False)]
    return Path(header=header, poses=[msg.PoseStamped(header=header, pose=pose) for pose in poses])
