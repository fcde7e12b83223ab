"""Listens to a running system. It reads parameters and states, and commands nothing."""

import os
import posixpath
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped
from lifecycle_msgs.srv import GetState
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import GetParameters
from rclpy.exceptions import InvalidTopicNameException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rclpy.validate_full_topic_name import validate_full_topic_name
from rosgraph_msgs.msg import Clock

from mgsp.doctor.observations import (
    ACTION_STATUS,
    GRID,
    POINT,
    PROGRESS,
    TRANSFORMS,
    Endpoint,
    Observation,
    Request,
    RobotObservation,
    absolute,
)
from mgsp_base.errors import InputError
from mgsp_base.ros.subscriptions import subscribe_to_any
from robot_executor.localisation.transform_tree import TransformError
from robot_executor.ros.transforms import TransformListener

_NAV2_NODES = (
    "bt_navigator",
    "planner_server",
    "controller_server",
    "behavior_server",
    "amcl",
    "map_server",
    "velocity_smoother",
    "collision_monitor",
)
# This matches every publisher.
_LENIENT = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
# Seconds between looks at what has come, and between repeats of a question.
_LOOK_PERIOD, _ASK_PERIOD = 0.1, 0.5
# Listening begins again when discovery turns out to have been incomplete.
_MOST_ROUNDS = 3


class RosError(Exception):
    """ROS imports, but does not start."""


def observe(request: Request) -> Observation:
    """Find the robots, and listen to them. Each step takes `request.wait` at most."""
    with _own_node() as (node, spinner):
        for _ in range(_MOST_ROUNDS):
            surveyor = _Listener(node, spinner, request)
            surveyor.discover()
            surveyor.ask()
            surveyor.listen()
            if not surveyor.finds_latecomers():
                break
            for subscription in list(node.subscriptions):
                node.destroy_subscription(subscription)
        return surveyor.seen


@contextmanager
def _own_node() -> Iterator[tuple[Node, SingleThreadedExecutor]]:
    context = rclpy.Context()
    try:
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        node = rclpy.create_node(
            f"mgsp_doctor_{os.getpid()}",
            context=context,
            enable_rosout=False,
            start_parameter_services=False,
        )
    except RuntimeError as error:
        context.try_shutdown()
        raise RosError(" ".join(str(error).split())) from None
    spinner = SingleThreadedExecutor(context=context)
    spinner.add_node(node)
    try:
        yield node, spinner
    finally:
        spinner.shutdown()
        node.destroy_node()
        context.try_shutdown()


class _Listener:
    def __init__(self, node: Node, spinner: SingleThreadedExecutor, request: Request) -> None:
        self.seen = Observation(middleware=rclpy.get_rmw_implementation_identifier())
        self._node, self._spinner, self._request = node, spinner, request
        self._states: dict[str, str] = {}
        self._diagnosed: set[str] = set()
        self._simulated_time: float | None = None

    def discover(self) -> None:
        """Wait until the graph has stopped growing."""
        changed_at = time.monotonic()

        def is_settled() -> bool:
            nonlocal changed_at
            if self._read_graph() or not self._running_robots():
                changed_at = time.monotonic()
            return time.monotonic() - changed_at > self._request.wait / 3

        self._spin_until(is_settled)

    def ask(self) -> None:
        """Ask our nodes for their settings, and Nav2's for their states."""
        seen, wanted = self.seen, {}
        nodes = {
            posixpath.join(*names[::-1]) for names in self._node.get_node_names_and_namespaces()
        }
        for robot in self._running_robots():
            for executor in seen.executors_in(robot):
                wanted[executor] = ["use_sim_time", "map_frame", "base_frame"]
            for name in nodes & {posixpath.join(robot, node) for node in _NAV2_NODES}:
                wanted[name], self._states[name] = ["use_sim_time"], ""
        wanted[seen.planner] = ["use_sim_time", "robots", "explore", "slam"]
        wanted[seen.graph_builder] = ["map_file", "free_threshold", "occupied_threshold"]
        questions = [
            _Question(
                self._node.create_client(GetParameters, f"{name}/get_parameters"),
                GetParameters.Request(names=names),
                partial(self._on_parameters, name, names),
            )
            for name, names in wanted.items()
            if name in nodes
        ]
        questions += [
            _Question(
                self._node.create_client(GetState, f"{name}/get_state"),
                GetState.Request(),
                partial(self._on_state, name),
            )
            for name in self._states
        ]
        self._spin_until(lambda: not [question for question in questions if not question.pursue()])

    def listen(self) -> None:
        """Listen until all that is published has been heard."""
        seen, node = self.seen, self._node
        names = self._request.robots or sorted({*self._running_robots(), *seen.planned_robots})
        seen.robots = [self._describe(namespace) for namespace in names]
        topics = {robot.tf_topic for robot in seen.robots}
        listeners = {topic: TransformListener(node, _checked(topic)) for topic in topics}
        seen.map_topic = self._map_topic()
        seen.detector_topic = next(iter(seen.heard_by(seen.planner, POINT)), seen.detector_topic)
        if seen.map_topic:
            topic = _checked(seen.map_topic)
            subscribe_to_any(node, OccupancyGrid, topic, self._on_map, 1, latched=True)
        node.create_subscription(PointStamped, seen.detector_topic, self._on_sighting, _LENIENT)
        node.create_subscription(Clock, "/clock", self._on_clock, _LENIENT)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        soonest = time.monotonic() + self._request.wait / 3

        def has_heard_all() -> bool:
            for robot in seen.robots:
                self._locate(robot, listeners[robot.tf_topic])
            ours = {
                executor for robot in seen.robots for executor in seen.executors_in(robot.namespace)
            }
            return (
                time.monotonic() > soonest
                and all(
                    robot.pose or not seen.publishers_of(robot.tf_topic) for robot in seen.robots
                )
                and (seen.grid is not None or not seen.publishers_of(seen.map_topic))
                and (seen.is_clock_running or not seen.publishers_of("/clock"))
                and {*ours, seen.planner, seen.graph_builder} <= {*self._diagnosed, ""}
            )

        self._spin_until(has_heard_all)

    def finds_latecomers(self) -> bool:
        """Tell whether more publishers have been discovered, after a wait if any is missed.

        Discovery never says that it is complete, and a busy node may take seconds to be found.
        """
        seen = self.seen
        needed = [seen.map_topic] if seen.map_topic else []
        for robot in seen.robots:
            needed += [robot.tf_topic, *map(robot.name_of, ("route_progress", ACTION_STATUS))]
        if seen.explores and not seen.follows_slam:
            needed += seen.scan_topics
        if any(parameters.get("use_sim_time") for parameters in seen.parameters.values()):
            needed.append("/clock")

        def has_grown() -> bool:
            return not {*self._endpoints(self._node.get_publishers_info_by_topic)} <= {
                *seen.publishers
            }

        if not (seen.robots and all(map(seen.publishers_of, needed))):
            self._spin_until(has_grown)
        return has_grown()

    def _spin_until(self, is_done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + self._request.wait
        while not is_done() and time.monotonic() < deadline:
            next_look = time.monotonic() + _LOOK_PERIOD
            while time.monotonic() < next_look:
                self._spinner.spin_once(timeout_sec=_LOOK_PERIOD)

    def _read_graph(self) -> bool:
        """Note every endpoint, and tell whether any is new."""
        node, seen = self._node, self.seen
        before = seen.publishers, seen.subscriptions
        seen.publishers = self._endpoints(node.get_publishers_info_by_topic)
        seen.subscriptions = self._endpoints(node.get_subscriptions_info_by_topic)
        return before != (seen.publishers, seen.subscriptions)

    def _endpoints(self, infos_of: Callable[[str], list[Any]]) -> list[Endpoint]:
        topics = [topic for topic, _ in self._node.get_topic_names_and_types()]
        return sorted(_endpoint(topic, info) for topic in topics for info in infos_of(topic))

    def _running_robots(self) -> set[str]:
        executors = map(posixpath.dirname, self.seen.topics_of(PROGRESS))
        topics = [
            publisher.topic
            for publisher in self.seen.publishers
            if publisher.topic.endswith(f"/{ACTION_STATUS}")
        ]
        return {*executors, *(absolute(topic.removesuffix(ACTION_STATUS)) for topic in topics)}

    def _describe(self, namespace: str) -> RobotObservation:
        """Return a robot with the names that the user gave, or its executor has, or the default."""
        request = self._request
        executor = next(iter(self.seen.executors_in(namespace)), "")
        parameters = self.seen.parameters.get(executor, {})
        map_frame, base_frame, tf_topic = (
            given.replace("{robot}", namespace.strip("/"))
            for given in (request.map_frame, request.base_frame, request.tf_topic)
        )
        tf_topic = tf_topic or next(iter(self.seen.heard_by(executor, TRANSFORMS)), "tf")
        return RobotObservation(
            namespace,
            (map_frame or str(parameters.get("map_frame", "map"))).lstrip("/"),
            (base_frame or str(parameters.get("base_frame", "base_link"))).lstrip("/"),
            absolute(posixpath.join(namespace, tf_topic)),
            states={
                name: state
                for name, state in sorted(self._states.items())
                if posixpath.dirname(name) == namespace
            },
        )

    def _map_topic(self) -> str:
        seen, request = self.seen, self._request
        if request.map_topic:
            return absolute(request.map_topic)
        if seen.explores and not request.has_map_file:
            # Only a planner that follows SLAM subscribes to a grid.
            return next(iter(seen.heard_by(seen.planner, GRID)), "")
        if request.has_map_file or seen.parameters.get(seen.graph_builder, {}).get("map_file"):
            return ""
        heard = [
            topic
            for topic in seen.heard_by(seen.graph_builder, GRID)
            if not topic.endswith("/prior")
        ]
        usual = ["/map", *(robot.name_of("map") for robot in seen.robots)]
        return next(iter([*heard, *filter(seen.publishers_of, usual)]), "/map")

    def _locate(self, robot: RobotObservation, listener: TransformListener) -> None:
        frames = robot.map_frame, robot.base_frame
        robot.frames = listener.tree.frames
        try:
            robot.pose = listener.freshest(*frames)
        except TransformError as error:
            robot.pose, robot.pose_error = None, str(error)
            return
        if (stamp := listener.tree.latest_common_time(*frames)) is None:
            return
        robot.skew = listener.skew(*frames)
        if self._simulated_time is not None:
            # A fast simulation puts seconds between two messages, so the best agreement counts.
            skew, best = stamp - self._simulated_time, robot.simulated_skew
            robot.simulated_skew = skew if best is None else min(skew, best, key=abs)

    def _on_parameters(self, node: str, names: list[str], answer: GetParameters.Response) -> None:
        values = map(parameter_value_to_python, answer.values)
        self.seen.parameters[node] = dict(zip(names, values, strict=False))

    def _on_state(self, node: str, answer: GetState.Response) -> None:
        self._states[node] = answer.current_state.label

    def _on_map(self, grid: OccupancyGrid) -> None:
        self.seen.grid = grid

    def _on_sighting(self, _: PointStamped) -> None:
        self.seen.is_object_reported = True

    def _on_clock(self, tick: Clock) -> None:
        now = tick.clock.sec + tick.clock.nanosec / 1e9
        self.seen.is_clock_running |= self._simulated_time not in (None, now)
        self._simulated_time = now

    def _on_diagnostics(self, array: DiagnosticArray) -> None:
        for status in array.status:
            self._diagnosed.add(status.name)
            self.seen.errors.pop(status.name, None)
            if status.level == DiagnosticStatus.ERROR:
                self.seen.errors[status.name] = status.message


class _Question:
    """A request that is repeated, since a server drops its answer to a client that is too new."""

    def __init__(self, client: Any, request: Any, on_answer: Callable[[Any], None]) -> None:
        self._client, self._request, self._on_answer = client, request, on_answer
        self._answers: list[Any] = []
        self._next_try = 0.0

    def pursue(self) -> bool:
        """Pass on an answer or else ask again, and tell whether there is one."""
        for answer in self._answers:
            if answer.done():
                self._on_answer(answer.result())
                return True
        if self._client.service_is_ready() and time.monotonic() > self._next_try:
            self._next_try = time.monotonic() + _ASK_PERIOD
            self._answers.append(self._client.call_async(self._request))
        return False


def _endpoint(topic: str, info: Any) -> Endpoint:
    return Endpoint(
        topic,
        info.topic_type,
        posixpath.join(info.node_namespace, info.node_name),
        info.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL,
    )


def _checked(topic: str) -> str:
    try:
        validate_full_topic_name(topic)
    except InvalidTopicNameException:
        raise InputError(
            f"{topic!r} is no name of a topic; give letters, digits and underscores between slashes"
        ) from None
    return topic
