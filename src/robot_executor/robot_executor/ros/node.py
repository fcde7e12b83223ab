"""The `executor` node: one for each robot, in that robot's namespace."""

import math
import posixpath
import time
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseWithCovarianceStamped
from mgsp_interfaces import msg
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from mgsp_base.pose import Point, point_text
from mgsp_base.protocol import Activity, ProgressReport, Reservation
from mgsp_base.ros.messages import from_route_message, to_progress_message
from mgsp_base.ros.qos import BEST_EFFORT, LATCHED, REPORTS
from mgsp_base.ros.runtime import catch_exit_signals
from mgsp_base.ros.subscriptions import subscribe_to_any
from robot_executor.executor import Executor
from robot_executor.localisation.transform_tree import TransformError
from robot_executor.localisation.uncertainty import heading_error_of, pose_error_of
from robot_executor.perception.lidar import LidarSettings
from robot_executor.ros.detections import DetectionListener
from robot_executor.ros.nav2 import Nav2Navigator
from robot_executor.ros.scans import ScanListener
from robot_executor.ros.transforms import LARGEST_SKEW, TransformListener
from robot_executor.settings import ExecutorSettings
from robot_executor.warning_policy import Requirement, Trouble, TroubleFilter

_UPDATE_PERIOD, _DIAGNOSIS_PERIOD, _BURST_PERIOD = 0.1, 1.0, 0.04
# Seconds of wall time that Nav2 gets to cancel when the node exits.
_CANCEL_TIMEOUT = 2.0
# Seconds of wall time for which the diagnostics tell of a jump, and the log of no further one.
_JUMP_SHOWN = 10.0
_Settings = TypeVar("_Settings", ExecutorSettings, LidarSettings)


class ExecutorNode(Node):
    """Follows `route` through Nav2 as far as each `reservation`, and publishes `route_progress`."""

    def __init__(self) -> None:
        super().__init__("executor")
        self._map_frame = str(self._parameter("map_frame", "map"))
        self._base_frame = str(self._parameter("base_frame", "base_link"))
        tree = str(self._parameter("behavior_tree", "none"))
        self.navigator = Nav2Navigator(self, self._map_frame, "" if tree == "none" else tree)
        settings, lidar = self._settings(ExecutorSettings()), self._settings(LidarSettings())
        self._executor_logic = Executor(self.navigator, settings, spinner=self.navigator)
        self._transforms = TransformListener(self)
        scans = str(self._parameter("scan_topic", "scan"))
        self._scans = ScanListener(self, scans, self._transforms.tree, self._map_frame, lidar)
        self._detections = DetectionListener(
            self, self._parameter, self._transforms.tree, self._map_frame, settings
        )
        self._has_told_of_lidar = self._had_planner = self._has_lost_planner = False
        self._activity, self._has_route = Activity.DONE, False
        self._troubles, self._pose_error, self._heading_error = TroubleFilter(), 0.0, 0.0
        self._jumped_at = -math.inf

        self._progress = self.create_publisher(msg.RouteProgress, "route_progress", REPORTS)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_subscription(msg.Route, "route", self._on_route, LATCHED)
        self.create_subscription(msg.Clearance, "clearance", self._on_reservation, BEST_EFFORT)
        # AMCL latches its pose, and is silent while the robot stands.
        subscribe_to_any(
            self, PoseWithCovarianceStamped, "amcl_pose", self._on_estimate, 1, latched=True
        )
        # The planner is one namespace up, unless the user says otherwise.
        beside_planner = posixpath.join(posixpath.dirname(self.get_namespace()), "object_found")
        topic = str(self._parameter("detector_topic", "auto"))
        topic = beside_planner if topic == "auto" else topic
        subscribe_to_any(self, PointStamped, topic, self._detections.add_shared, 10, eager=True)
        self._timer = self.create_timer(_UPDATE_PERIOD, self._update)
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_DIAGNOSIS_PERIOD, self._diagnose, clock=wall)

    def shut_down(self) -> None:
        """Stop the robot, and send it no more goals."""
        self._timer.cancel()
        self.navigator.stop()

    def _parameter(self, name: str, default: Any) -> Any:
        # Dynamic typing lets an integer stand for a float.
        descriptor = ParameterDescriptor(dynamic_typing=True, read_only=True)
        return self.declare_parameter(name, default, descriptor).value

    def _settings(self, settings: _Settings) -> _Settings:
        for name, default in asdict(settings).items():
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
            frames = {
                posixpath.basename(frame) for frame in (route.header.frame_id, self._map_frame)
            }
            if route.waypoints and len(frames) > 1:
                raise ValueError(
                    f"its frame is {route.header.frame_id!r}; give it in {self._map_frame!r}"
                )
            self._executor_logic.follow(from_route_message(route))
            self._has_route = bool(route.waypoints)
        except ValueError as error:
            self.get_logger().error(f"Ignoring route {route.revision}: {error}")

    def _on_reservation(self, reservation: msg.Clearance) -> None:
        self._executor_logic.reserve(
            Reservation(reservation.revision, reservation.mark, reservation.serial)
        )

    def _on_estimate(self, estimate: PoseWithCovarianceStamped) -> None:
        self._pose_error = pose_error_of(estimate.pose.covariance)
        self._heading_error = heading_error_of(estimate.pose.covariance)

    def _update(self) -> None:
        try:
            pose, odometry, stamp = self._transforms.fix(self._map_frame, self._base_frame)
        except TransformError:
            self._executor_logic.halt()
            return
        for sighting in self._detections.take(pose[:2]):
            self._executor_logic.note_sighting(self._clock_seconds(), sighting)
        report = self._executor_logic.update(
            self._clock_seconds(),
            pose[:2],
            pose.yaw,
            self._pose_error,
            heading_error=self._heading_error,
            odometry=odometry,
            stamp=stamp,
            scan=self._scans.take(pose[:2]),
            detector=self._detections.status(),
        )
        if report.activity is Activity.DRIVING and not (
            report.has_lidar or self._has_told_of_lidar
        ):
            self._has_told_of_lidar = True
            self.get_logger().info(
                f"Searching by the map alone, with no scans: {self._scans.trouble}"
            )
        self._tell_of_planner()
        if report.is_in_doubt:
            self._tell_of_jump(report, pose[:2])
        if report.activity is Activity.BLOCKED and self._activity is not Activity.BLOCKED:
            self.get_logger().warning(f"Cannot get to {point_text(report.goal)}")
        self._activity = report.activity
        message = to_progress_message(report)
        message.header.stamp = self.get_clock().now().to_msg()
        message.header.frame_id = self._map_frame
        self._progress.publish(message)

    def _tell_of_planner(self) -> None:
        is_there = self._executor_logic.has_planner
        if self._has_lost_planner and is_there:
            self._has_lost_planner = False
            self.get_logger().info("The planner is back")
        elif self._had_planner and self._has_route and not is_there:
            self._has_lost_planner = True
            self.get_logger().warning("The planner is lost; check the network")
        self._had_planner = is_there

    def _tell_of_jump(self, report: ProgressReport, position: Point) -> None:
        if time.monotonic() - self._jumped_at > _JUMP_SHOWN:
            text = (
                f"The pose has jumped from {point_text(report.position)} to "
                f"{point_text(position)}; standing still until it lasts or comes back"
            )
            # Before a search, that is how an operator sets the pose.
            if self._executor_logic.has_planner:
                self.get_logger().warning(text)
            else:
                self.get_logger().info(text)
        self._jumped_at = time.monotonic()

    def _find_trouble(self) -> Trouble | None:
        if self._clock_seconds() == 0:
            return Trouble(
                Requirement.CLOCK,
                "use_sim_time is on and no time has come on /clock; turn it off on a real robot",
            )
        try:
            self._transforms.freshest(self._map_frame, self._base_frame)
        except TransformError as error:
            topic = self.resolve_topic_name("tf")
            return Trouble(
                Requirement.POSE, f"{error} on {topic}; check localisation and the frames' names"
            )
        skew = self._transforms.skew(self._map_frame, self._base_frame)
        if abs(skew) > LARGEST_SKEW:
            return Trouble(
                Requirement.SYNCHRONY,
                f"transforms are stamped {skew:+.0f} s from this node's clock; check "
                "use_sim_time, and that the computers' clocks are synchronised",
            )
        if refusal := self.navigator.trouble():
            return Trouble(Requirement.NAVIGATION, refusal)
        if fault := self._detections.status().detector_fault:
            return Trouble(Requirement.DETECTOR, f"nothing counts as seen by this robot: {fault}")
        lost = self._detections.trouble
        return Trouble(Requirement.SIGHTINGS, lost) if lost else None

    def _diagnose(self) -> None:
        trouble = self._find_trouble()
        level, message = DiagnosticStatus.OK, self._activity.name.lower()
        if trouble:
            level, message = DiagnosticStatus.ERROR, trouble.message
        elif self._activity is not Activity.DONE and not self._executor_logic.has_planner:
            level, message = DiagnosticStatus.WARN, "the planner is lost; check the network"
        elif time.monotonic() - self._jumped_at < _JUMP_SHOWN:
            level, message = DiagnosticStatus.WARN, "the pose has jumped; check localisation"
        if self._troubles.should_warn(trouble, self._has_route):
            self.get_logger().warning(message)
        name = self.get_fully_qualified_name()
        array = DiagnosticArray(status=[DiagnosticStatus(level=level, name=name, message=message)])
        array.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(array)


class _BurstExecutor(SingleThreadedExecutor):
    """Works in bursts once Nav2 sends feedback. Waking for each of its 100 a second is costly."""

    def __init__(self, navigator: Nav2Navigator) -> None:
        super().__init__()
        self._navigator = navigator

    def wait_for_ready_callbacks(self, *arguments: Any, **options: Any) -> Any:
        if not self._navigator.gets_feedback:
            return super().wait_for_ready_callbacks(*arguments, **options)
        # Each round of the ready callbacks ends in a timeout, and an empty round is only that.
        for _ in range(2):
            with suppress(TimeoutException):
                return super().wait_for_ready_callbacks(timeout_sec=0)
        time.sleep(_BURST_PERIOD)
        raise TimeoutException


def main() -> None:
    """Run the node until it is interrupted, then cancel its goal."""
    signals = catch_exit_signals()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = ExecutorNode()
    spinner = _BurstExecutor(node.navigator)
    spinner.add_node(node)
    while not signals:
        spinner.spin_once(timeout_sec=0.1)
    node.shut_down()
    deadline = time.monotonic() + _CANCEL_TIMEOUT
    while not node.navigator.is_at_rest and time.monotonic() < deadline:
        spinner.spin_once(timeout_sec=0.1)
    spinner.shutdown(timeout_sec=0)
    node.destroy_node()
    rclpy.shutdown()
