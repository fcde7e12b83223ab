"""The planner's side of each executor's topics."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from mgsp_interfaces.msg import Route, RouteProgress
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import Header

from graph_builder.ros.messages import to_point_messages
from graph_builder.ros.runtime import LATCHED
from mgsp_planner.mission import Order
from mgsp_planner.ros.poses import from_pose_message


class Executors:
    """Sends routes to robots, and keeps each one's latest report."""

    def __init__(self, node: Node, on_report: Callable[[str, RouteProgress], None]) -> None:
        self.reports: dict[str, RouteProgress] = {}
        # Revisions go on from the highest in use, so a restarted planner is obeyed too.
        self.highest_revision = 0
        self._node = node
        self._on_report = on_report
        self._routes: dict[str, Publisher] = {}
        self._sent: dict[str, int] = {}

    def connect(self, robots: Sequence[str]) -> None:
        """Open the topics of those `robots` that are new."""
        for robot in set(robots) - self._routes.keys():
            self._routes[robot] = self._node.create_publisher(Route, f"{robot}/route", LATCHED)
            receive = partial(self._receive, robot)
            self._node.create_subscription(RouteProgress, f"{robot}/route_progress", receive, 10)

    def send(self, orders: Mapping[str, Order], frame: str) -> None:
        """Publish those of `orders` that have not been sent yet."""
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        for robot, (revision, waypoints) in orders.items():
            if self._sent.get(robot) != revision:
                self._sent[robot] = revision
                self.highest_revision = max(self.highest_revision, revision)
                points = to_point_messages(waypoints)
                self._routes[robot].publish(
                    Route(header=header, revision=revision, waypoints=points)
                )

    def flush(self) -> None:
        """Block for a moment, until what was sent has arrived."""
        for publisher in self._routes.values():
            publisher.wait_for_all_acked(Duration(seconds=0.5))

    def _receive(self, robot: str, report: RouteProgress) -> None:
        if not all(map(math.isfinite, from_pose_message(report.pose))):
            self._node.get_logger().error(
                f"Ignoring a pose of {robot} that is not finite; check its localisation",
                throttle_duration_sec=10.0,
            )
            return
        self.reports[robot] = report
        self.highest_revision = max(self.highest_revision, report.revision)
        self._on_report(robot, report)
