"""The executor and the packages against what other releases of ROS have."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from catkin_pkg.package import parse_package
from mgsp_interfaces.msg import RouteProgress

from search_sim.ros.processes import node_command, running
from tests.conftest import ROOT
from tests.support.ros.dispatcher import Dispatcher


def built_with(release, folder):
    """Return the words that run a command with the `nav2_msgs` of a release."""
    source = shutil.copytree(ROOT / "ros2_ws/environment/stand_ins/nav2_msgs", folder / "nav2_msgs")
    definition = Path(__file__).with_name("releases") / f"{release}.action"
    shutil.copy(definition, source / "action" / "NavigateToPose.action")
    subprocess.run([sys.executable, "-m", "colcon", "build"], cwd=folder, check=True)
    return ["bash", "-c", 'source "$0" && exec "$@"', str(folder / "install/local_setup.bash")]


@pytest.mark.parametrize(
    ("release", "mark"), [("humble", "Result().result"), ("kilted", "Result.TIMEOUT")]
)
def test_executor_drives_and_gives_up_with_a_releases_messages(
    release, mark, probe, corridor, tmp_path
):
    overlay, dispatcher = built_with(release, tmp_path), Dispatcher(probe)
    script = f"from nav2_msgs.action import NavigateToPose; NavigateToPose.{mark}"
    subprocess.run([*overlay, sys.executable, "-c", script], check=True)
    world = node_command("search_sim", "simulator", map_file=corridor, starts="1,1", time_scale=3)
    executor = node_command(
        "robot_executor", "executor", "robot1", use_sim_time=True, planner_timeout=10
    )
    with running(overlay + world), running(overlay + executor) as process:
        dispatcher.send(1, 1, 3, 5, 99)
        dispatcher.mark = 99.0
        reports = dispatcher.reports
        probe.until(lambda: reports and reports[-1].activity == RouteProgress.BLOCKED)
    assert reports[-1].pose.position.x == pytest.approx(5, abs=0.35)
    assert process.returncode == 0


@pytest.mark.parametrize("release", ["humble", "jazzy", "kilted", "lyrical"])
def test_rosdep_is_asked_for_the_simulators_only_where_they_exist(release):
    package = parse_package(ROOT / "ros2_ws/src/mgsp_bringup")
    package.evaluate_conditions({"ROS_DISTRO": release})
    needed = {
        dependency.name for dependency in package.exec_depends if dependency.evaluated_condition
    }
    simulators = {"nav2_loopback_sim", "ros_gz_sim"}
    assert needed & simulators == (set() if release == "humble" else simulators)
    assert {"mgsp_planner", "rviz2"} <= needed
