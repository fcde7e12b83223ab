"""The `executor` node: one for each robot, in that robot's namespace."""

import math
import signal
import threading
import time
from typing import Any

import rclpy
from mgsp_interfaces.msg import Route, RouteProgress
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from tf2_msgs.msg import TFMessage

from robot_executor.executor import Executor, ExecutorSettings
from robot_executor.frames import FrameTree, Transform
from robot_executor.navigator import GoalState
from robot_executor.ros.nav2 import Nav2Navigator

_UPDATE_PERIOD = 0.1
# Seconds of wall time that Nav2 gets to cancel when the node exits.
_CANCEL_TIMEOUT = 2.0


class ExecutorNode(Node):
    """Follows `route` through Nav2, and publishes `route_progress`."""

    def __init__(self) -> None:
        super().__init__("executor")
        self._map_frame = str(self._parameter("map_frame", "map"))
        self._base_frame = str(self._parameter("base_frame", "base_link"))
        self.navigator = Nav2Navigator(self, self._map_frame)
        self._follower = Executor(self.navigator, self._settings())
        self._frames = FrameTree()

        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        all_latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._progress = self.create_publisher(RouteProgress, "route_progress", latched)
        self.create_subscription(Route, "route", self._on_route, latched)
        self.create_subscription(TFMessage, "tf", self._on_transforms, 100)
        self.create_subscription(TFMessage, "tf_static", self._on_transforms, all_latched)
        self._timer = self.create_timer(_UPDATE_PERIOD, self._update)

    def retire(self) -> None:
        """Stop the robot, and send it no more goals."""
        self._timer.cancel()
        self.navigator.stop()

    def _parameter(self, name: str, default: Any) -> Any:
        # Dynamic typing lets an integer stand for a float.
        descriptor = ParameterDescriptor(dynamic_typing=True, read_only=True)
        return self.declare_parameter(name, default, descriptor).value

    def _settings(self) -> ExecutorSettings:
        defaults = ExecutorSettings()
        given = {name: self._parameter(name, value) for name, value in vars(defaults).items()}
        try:
            return ExecutorSettings(**given)
        except ValueError as error:
            self.get_logger().error(f"{error}. Running with {defaults}")
            return defaults

    def _on_route(self, route: Route) -> None:
        try:
            if route.waypoints and route.header.frame_id != self._map_frame:
                raise ValueError(
                    f"its frame is {route.header.frame_id!r}; give it in {self._map_frame!r}"
                )
            self._follower.follow(route.revision, [(point.x, point.y) for point in route.waypoints])
        except ValueError as error:
            self.get_logger().error(f"Ignoring route {route.revision}: {error}")

    def _on_transforms(self, message: TFMessage) -> None:
        for link in message.transforms:
            shift, turn = link.transform.translation, link.transform.rotation
            yaw = 2 * math.atan2(turn.z, turn.w)
            transform = Transform(shift.x, shift.y, yaw)
            self._frames.set(link.header.frame_id, link.child_frame_id, transform)

    def _update(self) -> None:
        pose = self._frames.locate(self._base_frame, self._map_frame)
        if pose is None:
            self.get_logger().warning(
                f"No transform from {self._map_frame} to {self._base_frame} on "
                f"{self.resolve_topic_name('tf')}; check localisation and the frames' names",
                throttle_duration_sec=10.0,
                skip_first=True,
            )
            return
        now = self.get_clock().now()
        known = len(self._follower.progress.skipped)
        self._follower.update(now.nanoseconds / 1e9, (pose.x, pose.y))
        revision, remaining, skipped = self._follower.progress
        for index in skipped[known:]:
            self.get_logger().warning(f"Gave up waypoint {index} of route {revision}")

        report = RouteProgress(revision=revision, remaining=remaining, skipped=skipped)
        report.header.stamp, report.header.frame_id = now.to_msg(), self._map_frame
        report.pose.position.x, report.pose.position.y = pose.x, pose.y
        report.pose.orientation.z = math.sin(pose.yaw / 2)
        report.pose.orientation.w = math.cos(pose.yaw / 2)
        self._progress.publish(report)


def main() -> None:
    """Run the node until it is interrupted, then cancel its goal."""
    # rclpy's own handlers would close the connection before the cancellation is out.
    interrupted = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: interrupted.set())
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = ExecutorNode()
    spinner = SingleThreadedExecutor()
    spinner.add_node(node)
    while not interrupted.is_set():
        spinner.spin_once(timeout_sec=0.1)
    node.retire()
    deadline = time.monotonic() + _CANCEL_TIMEOUT
    while node.navigator.state is GoalState.RUNNING and time.monotonic() < deadline:
        spinner.spin_once(timeout_sec=0.1)
    node.destroy_node()
    rclpy.shutdown()
