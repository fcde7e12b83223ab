"""Publishes what simulated detectors report."""

from collections.abc import Iterable, Sequence

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point as PointMessage
from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from std_msgs.msg import Header

from mgsp_base.pose import Point
from mgsp_planner.ros.team_parameters import topic_of
from search_sim.embedded.detector import Detectors
from search_sim.ros.navigation import MAP_FRAME


class SightingPublisher:
    """Publishes on `object_found`, or on each robot's `sighting` if it matters whose they are."""

    def __init__(self, node: Node, robots: Sequence[str], detectors: Detectors) -> None:
        self._publishers = dict.fromkeys(
            robots, node.create_publisher(PointStamped, "object_found", 10)
        )
        for robot in robots if detectors.err or len(detectors.objects) > 1 else ():
            topic = topic_of(robot, "sighting")
            self._publishers[robot] = node.create_publisher(PointStamped, topic, 10)

    def publish(self, robot: str, places: Iterable[Point], stamp: Time) -> None:
        """Publish the `places` that a `robot` has reported."""
        header = Header(stamp=stamp, frame_id=MAP_FRAME)
        for x, y in places:
            self._publishers[robot].publish(
                PointStamped(header=header, point=PointMessage(x=x, y=y))
            )
