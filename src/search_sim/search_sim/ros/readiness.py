"""A process that ends once every robot is ready for the next step of a launch.

`python -m search_sim.ros.readiness located|active ROBOT ...` waits until each robot is on the
map, or until each one's Nav2 is active.
"""

import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from rclpy.utilities import remove_ros_args
from std_srvs.srv import Trigger
from tf2_msgs.msg import TFMessage

# Seconds between two questions to a lifecycle manager, and between two warnings.
_ASK_EVERY, _WARN_EVERY = 0.5, 90.0


def _watch_pose(node: Node, robot: str, on_ready: Callable[[], None]) -> None:
    frames: set[str] = set()

    def on_transforms(message: TFMessage) -> None:
        frames.update(link.header.frame_id for link in message.transforms)
        if frames >= {"map", "odom"}:
            on_ready()

    latched = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(TFMessage, f"/{robot}/tf", on_transforms, 10)
    node.create_subscription(TFMessage, f"/{robot}/tf_static", on_transforms, latched)


def _watch_nav2(node: Node, robot: str, on_ready: Callable[[], None]) -> None:
    def on_answer(answer: Future) -> None:
        if answer.result().success:
            on_ready()

    def ask() -> None:
        if client.service_is_ready():
            client.call_async(Trigger.Request()).add_done_callback(on_answer)

    client = node.create_client(Trigger, f"/{robot}/lifecycle_manager_navigation/is_active")
    node.create_timer(_ASK_EVERY, ask)


_STEPS = {
    "located": (_watch_pose, "no pose has come from the simulator or from AMCL for"),
    "active": (_watch_nav2, "Nav2 is not yet active for"),
}


def main() -> None:
    """Wait until the robots are ready, or until the launch is interrupted."""
    interrupted = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: interrupted.set())
    _, step, *robots = remove_ros_args(sys.argv)
    (watch, complaint), waiting = _STEPS[step], set(robots)
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node, spinner = Node(f"wait_until_{step}"), SingleThreadedExecutor()
    spinner.add_node(node)
    for robot in robots:
        watch(node, robot, partial(waiting.discard, robot))
    warn_at = time.monotonic() + _WARN_EVERY
    while waiting and not interrupted.is_set():
        spinner.spin_once(timeout_sec=0.1)
        if time.monotonic() > warn_at:
            warn_at += _WARN_EVERY
            names = ", ".join(sorted(waiting))
            node.get_logger().warning(f"{complaint} {names}; look for an error above")
    spinner.shutdown(timeout_sec=0)
    node.destroy_node()
    rclpy.shutdown()


if __name__ == "__main__":
    main()
