"""Parameter files under the real `ros2 launch`, and Nav2's stock file on real Nav2."""

import math
import re
import subprocess
import sys
from pathlib import Path

import pytest
from ament_index_python import get_package_share_directory, get_packages_with_prefixes
from mgsp_interfaces.msg import RouteProgress
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from tests.conftest import ROOT

pytestmark = pytest.mark.launch
ARENA = {"map": ROOT / "maps" / "arena.yaml", "starts": "3.5,5.2", "sensor_range": 1.5}
SIMULATORS = [
    pytest.param("loopback.launch.py", {}, id="loopback"),
    pytest.param("gazebo.launch.py", {"headless": "true"}, id="gazebo", marks=pytest.mark.gazebo),
]
OWN_FILE = """
planner:
  ros__parameters: {robots: [ant, bee], autostart: false, gap: 0.3, seed: 7, margin: 0.2}
executor:
  ros__parameters: {patience: 20, leeway: 2.5}
/bee/executor:
  ros__parameters: {patience: 30, base_frame: "007", planner_timeout: 5}
"""


def values(probe, node, *names):
    client = probe.node.create_client(GetParameters, f"{node}/get_parameters")
    answers = []

    def ask():
        # An answer is lost if the node has not yet discovered the client.
        if client.service_is_ready():
            answers.append(client.call_async(GetParameters.Request(names=names)))

    timer = probe.node.create_timer(0.5, ask)
    probe.until(lambda: any(answer.done() and answer.result().values for answer in answers))
    timer.cancel()
    answer = next(answer.result() for answer in answers if answer.done() and answer.result().values)
    return [parameter_value_to_python(value) for value in answer.values]


def drive_a_little(probe):
    for reports in [
        probe.listen(RouteProgress, f"robot{number}/route_progress", 10) for number in (1, 2)
    ]:

        def has_moved(reports=reports):
            ends = [
                (report.pose.position.x, report.pose.position.y)
                for report in reports[:1] + reports[-1:]
            ]
            return ends and math.dist(*ends) > 0.5

        probe.until(has_moved)


def test_an_argument_wins_over_the_file_and_that_over_the_defaults(probe, launch, tmp_path):
    (tmp_path / "own.yaml").write_text(OWN_FILE)
    launch(
        "simulation.launch.py", params_file=tmp_path / "own.yaml", gap=0.4, time_scale=2, **ARENA
    )
    planner = values(probe, "/planner", "gap", "margin", "seed", "state_file", "silence")
    assert planner == [0.4, 0.2, 7, "none", 6]
    names = ("patience", "leeway", "base_frame", "planner_timeout", "use_sim_time")
    assert values(probe, "/ant/executor", *names) == [20, 2.5, "base_link", 4, True]
    assert values(probe, "/bee/executor", *names) == [30, 2.5, "007", 5, True]


@pytest.mark.parametrize("file", ["robot", "base_station", "simulation"])
def test_a_malformed_file_ends_the_launch_before_anything_starts(tmp_path, file):
    (tmp_path / "own.yaml").write_text("executor: {patience: 3}")
    words = ["mgsp_bringup", f"{file}.launch.py", f"params_file:={tmp_path / 'own.yaml'}"]
    ended = subprocess.run(["ros2", "launch", *words], capture_output=True, text=True, timeout=120)
    assert ended.returncode == 1
    assert "own.yaml: executor/patience is not under" in ended.stdout + ended.stderr
    assert "process started" not in ended.stdout


def test_the_robots_launch_file_needs_only_the_executors_package():
    script = (
        "import runpy, sys\n"
        "runpy.run_path(sys.argv[1])['generate_launch_description']()\n"
        "print(*sys.modules)"
    )
    file = ROOT / "launch" / "robot.launch.py"
    imported = set(subprocess.check_output([sys.executable, "-c", script, file], text=True).split())
    assert "mgsp_base" in imported
    assert not imported & {"graph_builder", "mgsp_planner", "search_sim", "numba", "shapely"}


@pytest.mark.nav2
@pytest.mark.parametrize(("file", "options"), SIMULATORS)
def test_nav2s_stock_file_drives_each_robot(probe, launch, file, options):
    if "nav2_bringup" not in get_packages_with_prefixes():
        pytest.skip("needs nav2_bringup from a sourced ROS")
    stock = Path(get_package_share_directory("nav2_bringup"), "params", "nav2_params.yaml")
    launch(file, params_file=stock, speed="[0.4, 0.6]", time_limit=1, **ARENA, **options)
    drive_a_little(probe)
    assert values(probe, "/robot2/controller_server", "FollowPath.vx_max") == [0.6]
    assert values(probe, "/robot2/executor", "behavior_tree", "arrival_distance") == ["none", 0.3]


@pytest.mark.nav2
@pytest.mark.parametrize(("file", "options"), SIMULATORS)
def test_ctrl_c_in_a_search_ends_every_process_cleanly(probe, launch, file, options):
    launched = launch(file, time_limit=1, **ARENA, **options)
    drive_a_little(probe)
    assert launched.interrupt() == 0
    assert not launched.has_left_a_process()
    assert "Every Nav2 is active" in launched.log()
    faults = "Traceback|process has died|escalating|in node halt|gz_frame_id"
    assert re.findall(f".*(?:{faults}).*", launched.log()) == []
