"""The `executor` node: one for each robot, in that robot's namespace."""

import math
import posixpath
import signal
import threading
import time
from dataclasses import replace
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from mgsp_interfaces import msg
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.time import Time
from tf2_msgs.msg import TFMessage

from robot_executor.executor import Executor
from robot_executor.frames import FrameTree, Transform
from robot_executor.protocol import Activity, Clearance
from robot_executor.ros.messages import (
    FLEETING,
    LATCHED,
    REPORTS,
    from_route_message,
    to_progress_message,
)
from robot_executor.ros.nav2 import Nav2Navigator
from robot_executor.settings import ExecutorSettings
from robot_executor.stopwatch import Stopwatch

_UPDATE_PERIOD, _DIAGNOSIS_PERIOD = 0.1, 1.0
# Seconds: how long a transform holds, and how far its stamp may be from this node's clock.
_POSE_TIMEOUT, _LARGEST_SKEW = 3.0, 5.0
# Seconds of wall time that Nav2 gets to cancel when the node exits.
_CANCEL_TIMEOUT = 2.0
# A trouble is logged once it has lasted this many diagnoses, and again after so many more.
_LOG_AFTER, _LOG_EVERY = 5, 30


class ExecutorNode(Node):
    """Follows `route` through Nav2 as far as each `clearance`, and publishes `route_progress`."""

    def __init__(self) -> None:
        super().__init__("executor")
        self._map_frame = str(self._parameter("map_frame", "map"))
        self._base_frame = str(self._parameter("base_frame", "base_link"))
        self.navigator = Nav2Navigator(self, self._map_frame)
        self._follower = Executor(self.navigator, self._settings())
        self._frames, self._stopwatch = FrameTree(), Stopwatch()
        self._activity, self._skew = Activity.DONE, 0.0
        self._trouble, self._troubled_for = "", 0

        all_latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._progress = self.create_publisher(msg.RouteProgress, "route_progress", REPORTS)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_subscription(msg.Route, "route", self._on_route, LATCHED)
        self.create_subscription(msg.Clearance, "clearance", self._on_clearance, FLEETING)
        self.create_subscription(TFMessage, "tf", self._on_moving_frames, 100)
        self.create_subscription(TFMessage, "tf_static", self._on_frames, all_latched)
        self._timer = self.create_timer(_UPDATE_PERIOD, self._update)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_DIAGNOSIS_PERIOD, self._diagnose, clock=wall)

    def retire(self) -> None:
        """Stop the robot, and send it no more goals."""
        self._timer.cancel()
        self.navigator.stop()

    def _parameter(self, name: str, default: Any) -> Any:
        # Dynamic typing lets an integer stand for a float.
        descriptor = ParameterDescriptor(dynamic_typing=True, read_only=True)
        return self.declare_parameter(name, default, descriptor).value

    def _settings(self) -> ExecutorSettings:
        settings = ExecutorSettings()
        for name, default in vars(settings).items():
            try:
                settings = replace(settings, **{name: self._parameter(name, default)})
            except ValueError as error:
                self.get_logger().error(f"{error}. Running with {default!r}")
        return settings

    def _clock_seconds(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    def _on_route(self, route: msg.Route) -> None:
        try:
            # Robots with prefixed frames each have a name of their own for the one map.
            frames = {posixpath.basename(it) for it in (route.header.frame_id, self._map_frame)}
            if route.waypoints and len(frames) > 1:
                raise ValueError(
                    f"its frame is {route.header.frame_id!r}; give it in {self._map_frame!r}"
                )
            self._follower.follow(from_route_message(route))
        except ValueError as error:
            self.get_logger().error(f"Ignoring route {route.revision}: {error}")

    def _on_clearance(self, clearance: msg.Clearance) -> None:
        self._follower.clear(Clearance(clearance.revision, clearance.mark, clearance.serial))

    def _on_moving_frames(self, message: TFMessage) -> None:
        clock = self._clock_seconds()
        self._on_frames(message, self._stopwatch.read(clock) + _POSE_TIMEOUT)
        for link in message.transforms[:1]:
            self._skew = Time.from_msg(link.header.stamp).nanoseconds / 1e9 - clock

    def _on_frames(self, message: TFMessage, until: float = math.inf) -> None:
        for link in message.transforms:
            shift, turn = link.transform.translation, link.transform.rotation
            transform = Transform(shift.x, shift.y, 2 * math.atan2(turn.z, turn.w))
            self._frames.set(link.header.frame_id, link.child_frame_id, transform, until)

    def _update(self) -> None:
        clock = self._clock_seconds()
        pose = self._frames.locate(self._base_frame, self._map_frame, self._stopwatch.read(clock))
        if pose is None:
            self._follower.halt()
            return
        report = self._follower.update(clock, (pose.x, pose.y), pose.yaw)
        if report.activity is Activity.BLOCKED and self._activity is not Activity.BLOCKED:
            self.get_logger().warning("Cannot get to {:.1f},{:.1f}".format(*report.goal))
        self._activity = report.activity
        message = to_progress_message(report)
        message.header.stamp = self.get_clock().now().to_msg()
        message.header.frame_id = self._map_frame
        self._progress.publish(message)

    def _find_trouble(self) -> str:
        clock = self._clock_seconds()
        if clock == 0:
            return "use_sim_time is on and no time has come on /clock; turn it off on a real robot"
        now = self._stopwatch.read(clock)
        reached = self._frames.climb(self._base_frame, self._map_frame, now)[0]
        if reached != self._map_frame:
            return (
                f"no recent transform from {self._map_frame} to {reached} on "
                f"{self.resolve_topic_name('tf')}; check localisation and the frames' names"
            )
        if abs(self._skew) > _LARGEST_SKEW:
            return (
                f"transforms are stamped {self._skew:+.0f} s from this node's clock; check "
                "use_sim_time, and that the computers' clocks are synchronised"
            )
        return self.navigator.trouble()

    def _diagnose(self) -> None:
        trouble = self._find_trouble()
        # The figures in a message may change while the trouble stays the same.
        same = trouble[:20] == self._trouble[:20]
        self._trouble, self._troubled_for = trouble, self._troubled_for * same + 1
        if trouble and self._troubled_for % _LOG_EVERY == _LOG_AFTER:
            self.get_logger().warning(trouble)
        level = DiagnosticStatus.ERROR if trouble else DiagnosticStatus.OK
        if not trouble and self._activity is not Activity.DONE and not self._follower.has_planner:
            level, trouble = DiagnosticStatus.WARN, "the planner is lost; check the network"
        name, message = self.get_fully_qualified_name(), trouble or self._activity.name.lower()
        array = DiagnosticArray(status=[DiagnosticStatus(level=level, name=name, message=message)])
        array.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(array)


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
    while not node.navigator.is_at_rest and time.monotonic() < deadline:
        spinner.spin_once(timeout_sec=0.1)
    node.destroy_node()
    rclpy.shutdown()
