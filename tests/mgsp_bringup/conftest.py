"""Tests of the launch files under the real `ros2 launch`, Nav2 and Gazebo."""

import os
import shutil
import signal
import subprocess
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

pytest.importorskip("mgsp_interfaces", reason="needs ROS and the built workspace; run `make test`")

from ament_index_python import get_packages_with_prefixes

from tests.support.ros.fixtures import (  # noqa: F401
    domain,
    probe,
    ros_home,
)

NEEDS = {
    "launch": (["ros2"], ["ros2launch", "launch_ros"]),
    "nav2": (
        [],
        ["nav2_bt_navigator", "nav2_loopback_sim", "nav2_regulated_pure_pursuit_controller"],
    ),
    "gazebo": (["gz"], ["ros_gz_bridge", "nav2_amcl"]),
    "slam": ([], ["slam_toolbox"]),
}


def pytest_runtest_setup(item):
    for marker in item.iter_markers():
        programs, packages = NEEDS.get(marker.name, ([], []))
        missing = [name for name in programs if not shutil.which(name)]
        missing += [name for name in packages if name not in get_packages_with_prefixes()]
        if missing:
            pytest.skip(f"needs {', '.join(missing)} from a sourced ROS")


class Launched:
    """A `ros2 launch`, in a process group of its own."""

    def __init__(self, file, **arguments):
        self._logs = Path(os.environ["ROS_HOME"], "log")
        words = [f"{name}:={value}" for name, value in arguments.items()]
        private = {"GZ_IP": "127.0.0.1", "GZ_PARTITION": uuid.uuid4().hex}
        self.is_ended = False
        self._process = subprocess.Popen(
            ["ros2", "launch", "mgsp_bringup", file, *words],
            env=os.environ | private,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )

    def assert_alive(self):
        """Fail at once, not at a deadline, if the launch or one of its processes has died."""
        assert self._process.poll() is None
        assert "process has died" not in self.log()

    def log(self):
        """Return what the test's launches and their processes have said."""
        return "".join(log.read_text() for log in self._logs.glob("*/launch.log"))

    def has_left_a_process(self):
        try:
            os.killpg(self._process.pid, 0)
        except ProcessLookupError:
            return False
        return True

    def interrupt(self):
        """End it as Ctrl-C would, and return its status."""
        self.is_ended = True
        self._process.send_signal(signal.SIGINT)
        return self._process.wait(60)

    def end(self):
        """Interrupt it, and kill whatever outlasts that."""
        try:
            self.interrupt()
        finally:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, signal.SIGKILL)


@pytest.fixture
def launch(probe):  # noqa: F811
    def launch(file, **arguments):
        launched = Launched(file, **arguments)
        probe.node.create_timer(2.0, lambda: launched.is_ended or launched.assert_alive())
        stack.callback(launched.end)
        return launched

    with ExitStack() as stack:
        yield launch
