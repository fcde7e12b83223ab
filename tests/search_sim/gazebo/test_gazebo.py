"""Real Gazebo, with Ogre 2 and without ROS, on a world that is made from a map."""

import json
import math
import os
import shutil
import signal
import subprocess
import time
import uuid
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import shapely

from search_sim.gazebo.robot_model import scan_frame
from search_sim.gazebo.world import write_world
from tests.search_sim.gazebo.test_world import scenario

# Seconds after which a Gazebo that hangs fails the test.
DEADLINE = 120


def gazebo_environment():
    """Return the variables with which `gz` runs, on loopback and unheard by any other Gazebo."""
    variables = os.environ | {"GZ_IP": "127.0.0.1", "GZ_PARTITION": uuid.uuid4().hex}
    variables.pop("DISPLAY", None)
    folder = Path(variables.get("MGSP_GAZEBO", "")).absolute()
    if variables.get("MGSP_GAZEBO") and (folder / "bin" / "gz").exists():
        # These are what activating the conda environment would set.
        return variables | {
            "PATH": f"{folder / 'bin'}{os.pathsep}{variables['PATH']}",
            "CONDA_PREFIX": str(folder),
            "OGRE2_RESOURCE_PATH": str(folder / "lib" / "OGRE-Next"),
        }
    if not shutil.which("gz"):
        pytest.skip("needs Gazebo: a conda-forge environment in $MGSP_GAZEBO, or gz on the PATH")
    return variables


class Gazebo:
    """A server without a window, and the topics of its robots."""

    def __init__(self, world, variables):
        self._variables = variables | {"HOME": str(world.parent)}
        self.log = world.with_name("gazebo.log")
        with self.log.open("w") as log:
            self._server = subprocess.Popen(
                ["gz", "sim", "-s", "-r", "-v", "2", "--headless-rendering", world],
                env=self._variables,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def next_message(self, topic):
        try:
            printed = self._topic("-t", topic, "-e", "-n", "1", "--json-output")
        except subprocess.TimeoutExpired:
            pytest.fail(f"nothing came on {topic}; Gazebo said:\n{self.log.read_text()}")
        return json.loads(printed.splitlines()[0])

    def state(self, topic):
        """Return x, y and yaw from odometry, and whether the robot is moving."""
        message = self.next_message(topic)
        # Protobuf leaves out what is zero.
        place, turn = (message["pose"].get(key, {}) for key in ("position", "orientation"))
        yaw = 2 * math.atan2(turn.get("z", 0), turn.get("w", 0))
        speeds = [value for part in message["twist"].values() for value in part.values()]
        return (place.get("x", 0), place.get("y", 0), yaw), max(map(abs, [0, *speeds])) > 0.01

    def command_until(self, robot, speed, turn_rate, is_done):
        """Repeat a command, since a single one can be lost, and return the robot's true pose."""
        twist = f"linear: {{x: {speed}}}, angular: {{z: {turn_rate}}}"
        deadline = time.monotonic() + DEADLINE
        while time.monotonic() < deadline:
            self._topic("-t", f"/{robot}/cmd_vel", "-m", "gz.msgs.Twist", "-p", twist)
            pose, is_moving = self.state(f"/{robot}/ground_truth")
            if is_done(pose, is_moving):
                return pose
        pytest.fail(f"{robot} does not obey {twist}")

    def end(self):
        with suppress(ProcessLookupError):
            os.killpg(self._server.pid, signal.SIGKILL)
        self._server.wait()

    def _topic(self, *words):
        command = ["gz", "topic", *words]
        return subprocess.check_output(command, env=self._variables, text=True, timeout=DEADLINE)


@pytest.fixture(scope="module")
def staged():
    return scenario("arena.yaml", robots="[ant, bee]", starts="3.5,5.2,1 2,5", object="0.5,0.5")


@pytest.fixture(scope="module")
def gazebo(staged, tmp_path_factory):
    variables = gazebo_environment()
    running = Gazebo(write_world(staged, tmp_path_factory.mktemp("gazebo"), "ogre2"), variables)
    yield running
    running.end()


@pytest.fixture(scope="module")
def driven(gazebo, staged):
    """Where ant truly stands after some of a circle, which is clear however long it takes."""
    start = staged.robots[0].start
    gazebo.next_message("/ant/scan")
    gazebo.command_until("ant", 0.1, 0.4, lambda pose, _: math.dist(pose[:2], start[:2]) > 0.25)
    return gazebo.command_until("ant", 0, 0, lambda _, is_moving: not is_moving)


def test_a_robot_drives_the_circle_that_it_is_told_to(staged, driven):
    x, y, yaw = staged.robots[0].start
    centre = (x - 0.25 * math.sin(yaw), y + 0.25 * math.cos(yaw))
    on_circle = (centre[0] + 0.25 * math.sin(driven[2]), centre[1] - 0.25 * math.cos(driven[2]))
    assert math.dist(driven[:2], on_circle) < 0.05


def test_odometry_agrees_with_the_true_motion(gazebo, staged, driven):
    (ahead, left, turn), _ = gazebo.state("/ant/odom")
    x, y, yaw = staged.robots[0].start
    place = complex(x, y) + complex(ahead, left) * complex(math.cos(yaw), math.sin(yaw))
    assert abs(place - complex(*driven[:2])) < 0.03
    assert abs(math.remainder(yaw + turn - driven[2], math.tau)) < 0.1


def test_the_scan_shows_the_map_and_the_other_robot(gazebo, staged, driven):
    scan, (x, y, yaw) = gazebo.next_message("/ant/scan"), driven
    ranges = np.array([float(metres) for metres in scan["ranges"]])
    angles = yaw + scan["angleMin"] + scan["angleStep"] * np.arange(len(ranges))
    rays = [shapely.LineString([(x, y), (x + 20 * np.cos(a), y + 20 * np.sin(a))]) for a in angles]
    bee = shapely.Point(staged.robots[1].start[:2]).buffer(0.22)
    walls, expected = (
        shapely.distance(shapely.Point(x, y), shapely.intersection(rays, solid))
        for solid in (staged.map.free.boundary, staged.map.free.boundary | bee)
    )
    errors = np.abs(ranges - expected)
    # A few rays, which graze a corner, are off by metres.
    assert np.median(errors) < 0.01
    assert np.mean(errors < 0.05) > 0.9
    assert np.median(errors[expected < walls]) < 0.03
    assert scan["frame"].replace("::", "/") == scan_frame(staged.robots[0])


def test_gazebo_has_no_complaint_about_the_world(gazebo, driven):
    marks = ("[Err]", "[Wrn]", "Warning [", "Error [")
    lines = gazebo.log.read_text().splitlines()
    assert [line for line in lines if any(mark in line for mark in marks)] == []
