"""Paths as messages."""

import math
from collections.abc import Sequence
from itertools import pairwise

from geometry_msgs import msg
from nav_msgs.msg import Path
from std_msgs.msg import Header

from mgsp_base.protocol import Turn
from mgsp_base.ros.messages import to_pose_message


def to_path_message(
    path: Sequence[Sequence[float]], turns: Sequence[Turn], yaw: float, header: Header
) -> Path:
    """Return `path` for a robot that starts at `yaw`.

    Each point has the heading on which the robot arrives, and is repeated for each of its `turns`.
    """
    arrivals = [yaw, *(math.atan2(b[1] - a[1], b[0] - a[0]) for a, b in pairwise(path))]
    headings = [*enumerate(arrivals[: len(path)]), *(turn[:2] for turn in turns)]
    stops = sorted(headings, key=lambda stop: stop[0])
    poses = [to_pose_message((path[at][0], path[at][1], heading)) for at, heading in stops]
    return Path(header=header, poses=[msg.PoseStamped(header=header, pose=pose) for pose in poses])
