"""A team on real Nav2 under `ros2 launch`, and where its robots truly go."""

import os
import signal
import subprocess
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
import rclpy
import yaml
from ament_index_python import get_package_share_directory
from mgsp_interfaces.msg import RouteProgress
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.time import Time

from mgsp_base.ros.messages import from_pose_message

_EXIT_TIMEOUT = 40
_PURE_PURSUIT = "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"


def stock_parameters(controller: str, folder: Path) -> Path:
    """Return the parameter file that comes with Nav2, whose `controller` is MPPI.

    For `RPP`, it is a copy in `folder` that has regulated pure pursuit instead, at its defaults.
    """
    stock = Path(get_package_share_directory("nav2_bringup"), "params", "nav2_params.yaml")
    if controller == "MPPI":
        return stock
    nodes, copy = yaml.safe_load(stock.read_text()), folder.resolve() / "pure_pursuit.yaml"
    nodes["controller_server"]["ros__parameters"]["FollowPath"] = {"plugin": _PURE_PURSUIT}
    copy.write_text(yaml.safe_dump(nodes))
    return copy


class Team:
    """Listens to the `robots`. Each has rows of (x, y, time, yaw), `reported` and `true`."""

    def __init__(self, robots: Sequence[str], launch: subprocess.Popen) -> None:
        self.node, self._launch = rclpy.create_node("observer"), launch
        self._spinner = SingleThreadedExecutor()
        self._spinner.add_node(self.node)
        self.reports: dict[str, list[RouteProgress]] = defaultdict(list)
        self._truths: dict[str, list[tuple[float, ...]]] = defaultdict(list)
        for robot in robots:
            keep = self.reports[robot].append
            self.node.create_subscription(RouteProgress, f"{robot}/route_progress", keep, 50)
            note = partial(self._note_truth, robot)
            self.node.create_subscription(Odometry, f"{robot}/ground_truth", note, 50)

    def reported(self, robot: str) -> np.ndarray:
        """Return where a robot has believed itself to be."""
        return np.array([_row(report.header, report.pose) for report in self.reports[robot]])

    def true(self, robot: str) -> np.ndarray:
        """Return where a robot has been. On the loopback simulator, it is never mistaken."""
        return np.array(self._truths[robot]) if self._truths[robot] else self.reported(robot)

    def wait(self, condition: Callable[[], object], seconds: float) -> bool:
        """Listen until the `condition` holds, for at most so many real `seconds`."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline and self._launch.poll() is None:
            self._spinner.spin_once(timeout_sec=0.1)
        return bool(condition())

    def _note_truth(self, robot: str, message: Odometry) -> None:
        self._truths[robot].append(_row(message.header, message.pose.pose))


@contextmanager
def launched(file: str, names: Sequence[str], log: Path, **arguments: object) -> Iterator[Team]:
    """Run a launch file for the robots of these `names`, and end it as Ctrl-C would."""
    words = [f"{name}:={value}" for name, value in arguments.items()]
    private = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": uuid.uuid4().hex}
    with log.open("w") as output:
        launch = subprocess.Popen(
            ["ros2", "launch", "mgsp_bringup", file, f"robots:=[{', '.join(names)}]", *words],
            env=os.environ | private | {"OVERRIDE_LAUNCH_PROCESS_OUTPUT": "screen"},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        team = Team(names, launch)
        try:
            yield team
        finally:
            team.node.destroy_node()
            launch.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                launch.wait(_EXIT_TIMEOUT)
            with suppress(ProcessLookupError):
                os.killpg(launch.pid, signal.SIGKILL)


def _row(header: object, pose: object) -> tuple[float, ...]:
    x, y, yaw = from_pose_message(pose)
    return x, y, Time.from_msg(header.stamp).nanoseconds / 1e9, yaw
