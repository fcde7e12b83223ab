"""The planner's side of each executor's topics."""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from mgsp_interfaces import msg
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.time import Time
from std_msgs.msg import Header

from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.ros.team import topic_of
from robot_executor.protocol import Clearance, Report
from robot_executor.ros.messages import FLEETING, LATCHED, from_progress_message, to_route_message

# Seconds of wall time that the last routes get to arrive when the node exits.
_FLUSH_TIMEOUT = 1.0


class Executors:
    """Sends routes and clearances to robots, and keeps each one's latest report.

    `skews` holds how many seconds each report's stamp was ahead of this node's clock.
    """

    def __init__(self, node: Node, on_report: Callable[[str, Report], None]) -> None:
        self.reports: dict[str, Report] = {}
        self.skews: dict[str, float] = {}
        self._node = node
        self._on_report = on_report
        self._routes: dict[str, Publisher] = {}
        self._clearances: dict[str, Publisher] = {}
        self._revisions: dict[str, int] = {}
        self._cleared: dict[str, Clearance] = {}

    def connect(self, robots: Sequence[str]) -> None:
        """Open the topics of those `robots` that are new."""
        node = self._node
        for robot in set(robots) - self._routes.keys():
            topic = partial(topic_of, robot)
            self._routes[robot] = node.create_publisher(msg.Route, topic("route"), LATCHED)
            self._clearances[robot] = node.create_publisher(
                msg.Clearance, topic("clearance"), FLEETING
            )
            receive = partial(self._receive, robot)
            node.create_subscription(msg.RouteProgress, topic("route_progress"), receive, 10)

    def send(self, vehicles: Iterable[Vehicle], frame: str) -> None:
        """Publish the orders and clearances that have not been sent yet."""
        for vehicle in vehicles:
            robot, revision = vehicle.robot.name, vehicle.order.revision
            if self._revisions.get(robot) != revision:
                self._revisions[robot] = revision
                route = to_route_message(vehicle.order)
                route.header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
                self._routes[robot].publish(route)
            if self._cleared.get(robot) != vehicle.clearance:
                self._cleared[robot] = vehicle.clearance
                self._clearances[robot].publish(msg.Clearance(**vehicle.clearance._asdict()))

    def flush(self) -> None:
        """Block for a moment, until what was sent has arrived."""
        deadline = time.monotonic() + _FLUSH_TIMEOUT
        for publisher in self._routes.values():
            publisher.wait_for_all_acked(Duration(seconds=max(deadline - time.monotonic(), 1e-3)))

    def _receive(self, robot: str, message: msg.RouteProgress) -> None:
        try:
            report = from_progress_message(message)
        except ValueError as error:
            self._node.get_logger().error(
                f"Ignoring a report of {robot}: {error}; check its localisation",
                throttle_duration_sec=10.0,
            )
            return
        ahead = Time.from_msg(message.header.stamp).nanoseconds
        self.skews[robot] = (ahead - self._node.get_clock().now().nanoseconds) / 1e9
        self.reports[robot] = report
        self._on_report(robot, report)
