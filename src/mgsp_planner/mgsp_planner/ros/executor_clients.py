"""The planner's side of each executor's topics."""

import time
from collections.abc import Callable, Sequence
from functools import partial

from mgsp_interfaces import msg
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.time import Time
from std_msgs.msg import Header

from mgsp_base.protocol import ProgressReport, Reservation
from mgsp_base.ros.messages import from_progress_message, to_route_message
from mgsp_base.ros.qos import BEST_EFFORT, LATCHED, UNWATCHED_PUBLISHER, UNWATCHED_SUBSCRIPTION
from mgsp_planner.mission.inputs import Commands
from mgsp_planner.ros.team_parameters import topic_of

# Seconds of wall time that the last routes get to arrive when the node exits.
_FLUSH_TIMEOUT = 1.0


class ExecutorClients:
    """Sends routes and reservations to robots, and keeps each one's latest report.

    `skews` holds how many seconds each report's stamp was ahead of this node's clock.
    """

    def __init__(self, node: Node, on_report: Callable[[str, ProgressReport], None]) -> None:
        self.reports: dict[str, ProgressReport] = {}
        self.skews: dict[str, float] = {}
        # The frame of the latest report.
        self.frame = "map"
        self._node = node
        self._on_report = on_report
        self._routes: dict[str, Publisher] = {}
        self._reservations: dict[str, Publisher] = {}
        self._revisions: dict[str, int] = {}
        self._reserved: dict[str, Reservation] = {}

    def connect(self, robots: Sequence[str]) -> None:
        """Open the topics of those `robots` that are new."""
        publisher = partial(self._node.create_publisher, event_callbacks=UNWATCHED_PUBLISHER)
        subscribe = partial(self._node.create_subscription, event_callbacks=UNWATCHED_SUBSCRIPTION)
        for robot in set(robots) - self._routes.keys():
            topic = partial(topic_of, robot)
            self._routes[robot] = publisher(msg.Route, topic("route"), LATCHED)
            self._reservations[robot] = publisher(msg.Clearance, topic("clearance"), BEST_EFFORT)
            subscribe(msg.RouteProgress, topic("route_progress"), partial(self._receive, robot), 10)

    def send(self, commands: Commands, frame: str) -> None:
        """Publish the routes and reservations that have not been sent yet."""
        for robot, command in commands.routes.items():
            if self._revisions.get(robot) != command.revision:
                self._revisions[robot] = command.revision
                route = to_route_message(command)
                route.header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
                self._routes[robot].publish(route)
            if self._reserved.get(robot) != (reservation := commands.reservations[robot]):
                self._reserved[robot] = reservation
                self._reservations[robot].publish(msg.Clearance(**reservation._asdict()))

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
        self.reports[robot], self.frame = report, message.header.frame_id
        self._on_report(robot, report)
