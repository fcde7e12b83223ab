"""The frames of a simulated robot, which are those that Nav2's stock parameters expect."""

from itertools import pairwise
from typing import NamedTuple

from mgsp_base.pose import Pose
from mgsp_planner.model.robot import Robot

FOOTPRINT_FRAME, BASE_FRAME, SCAN_FRAME = "base_footprint", "base_link", "base_scan"
# SLAM begins its map where odometry is zero. In this frame, that is the origin of the world.
SLAM_ODOMETRY_FRAME = "odom_from_origin"


class Link(NamedTuple):
    """A frame that is fixed some metres above a `place` in its parent."""

    parent: str
    child: str
    height: float = 0.0
    place: Pose = Pose(0.0, 0.0)


def lidar_height(robot: Robot) -> float:
    """Return how far above the floor the robot scans, which is above its wheels."""
    return 0.6 * robot.radius + 0.1


def fixed_links(robot: Robot, moving_frame: str, scan_frame: str) -> list[Link]:
    """Return the links from the frame that odometry moves to each of the robot's others."""
    body = list(dict.fromkeys([moving_frame, FOOTPRINT_FRAME, BASE_FRAME]))
    links = [Link(parent, child) for parent, child in pairwise(body)]
    if scan_frame not in body:
        links.append(Link(BASE_FRAME, scan_frame, lidar_height(robot)))
    return links
