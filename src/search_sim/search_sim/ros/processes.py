"""Runs nodes as child processes that no other ROS system hears, without needing `ros2 launch`."""

import itertools
import json
import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import domain_coordinator
import rclpy
from ament_index_python import get_package_prefix
from rclpy.signals import SignalHandlerOptions

from mgsp_base.ros.discovery import wait_longer_for_clients

# People number their own domains from 0 up.
_DOMAINS = range(100, 60, -1)
_EXIT_TIMEOUT = 20.0


@contextmanager
def private_domain() -> Iterator[None]:
    """Initialise ROS, for this process and its children, on loopback in a domain of its own."""
    # Inside a `with`, the coordinator would take the caller's OSError for a domain in use.
    reservation = ExitStack()
    candidates = itertools.cycle(_DOMAINS)
    domain = reservation.enter_context(domain_coordinator.domain_id(lambda: next(candidates)))
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"):
        os.environ.pop(name, None)
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    if os.environ.get("ROS_DISTRO") == "humble":
        # It does not know the discovery range. Later releases warn of this variable.
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    wait_longer_for_clients()
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        yield
    finally:
        rclpy.shutdown()
        reservation.close()


def node_command(
    package: str, executable: str, namespace: str = "", **parameters: Any
) -> list[str]:
    """Return the command that `ros2 run` would start an installed node with."""
    program = Path(get_package_prefix(package), "lib", package, executable)
    command = [str(program), "--ros-args", "-r", f"__ns:=/{namespace}"]
    for name, value in parameters.items():
        command += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
    return command


@contextmanager
def running(command: list[str]) -> Iterator[subprocess.Popen[bytes]]:
    """Run `command`, and interrupt it on leaving."""
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(_EXIT_TIMEOUT)
            except subprocess.TimeoutExpired:
                process.kill()
