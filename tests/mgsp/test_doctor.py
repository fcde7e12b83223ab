"""`mgsp doctor` without ROS. Its checks of running nodes are in tests/mgsp/ros."""

import os
import re
import subprocess
import sys
from importlib.util import find_spec

import pytest
from packaging.requirements import Requirement

from mgsp.doctor.computer import LIBRARIES, Computer, check_computer
from mgsp.doctor.findings import Level
from mgsp.doctor.imports import CONSOLE, KERNELS, Attempt, try_imports
from mgsp.doctor.maps import check_map_topic
from mgsp.doctor.observations import (
    ACTION_STATUS,
    GRID,
    POINT,
    PROGRESS,
    SCAN,
    TRANSFORMS,
    Endpoint,
    Observation,
    RobotObservation,
)
from mgsp.doctor.robots import check_robot
from mgsp.doctor.team import check_team
from robot_executor.localisation.transform_tree import Transform
from tests.conftest import ROOT
from tests.support.requirements import REQUIREMENTS

without_ros = pytest.mark.skipif(find_spec("rclpy") is not None, reason="a ROS is sourced")


def doctor(*arguments, **environment):
    """Return the status and the words of the command, in a process of its own."""
    command = [sys.executable, "-m", "mgsp", "doctor", *map(str, arguments)]
    ended = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert "Traceback" not in ended.stderr
    return ended.returncode, " ".join(ended.stdout.split())


@without_ros
def test_without_ros_the_computer_passes_and_the_robots_are_not_checked():
    status, said = doctor(ROOT / "examples" / "mixed_team.yaml")
    assert status == 0
    assert re.search(r"ok Map \S*office.yaml has 406\.\d m²", said)
    assert "skipped Robots They were not checked." in said


@without_ros
def test_named_robot_that_cannot_be_checked_is_a_fault():
    status, said = doctor("--robot", "ant", ROS_DISTRO="jazzy")
    assert status == 1
    assert "FAULT ROS rclpy does not import" in said
    assert "FAULT Robots They were not checked." in said


def test_broken_numpy_is_diagnosed_and_not_died_of(tmp_path):
    (tmp_path / "numpy.py").write_text("raise AttributeError('half installed')")
    status, said = doctor(ROOT / "maps" / "office.yaml", "--no-robots", PYTHONPATH=str(tmp_path))
    assert status == 1
    assert re.search(r"FAULT Libraries numpy \S+ does not import. AttributeError: half", said)
    assert "skipped Map" in said


def test_unreadable_map_and_disabled_compiler_are_faults(tmp_path):
    status, said = doctor(tmp_path / "none.yaml", "--no-robots", NUMBA_DISABLE_JIT="1")
    assert status == 1
    assert "Unset NUMBA_DISABLE_JIT" in said
    assert re.search(r"FAULT Map \S*none.yaml", said)


def test_import_that_kills_python_is_blamed_alone(tmp_path, monkeypatch):
    (tmp_path / "fatal.py").write_text("import os; print('noise', end=''); os.kill(os.getpid(), 9)")
    monkeypatch.syspath_prepend(tmp_path)
    attempts = try_imports(["csv", "fatal", "json", "not_there.part"])
    assert [bool(attempt.error) for attempt in attempts.values()] == [False, True, False, True]
    assert "status -9" in attempts["fatal"].error
    assert [name for name, attempt in attempts.items() if attempt.is_absent] == ["not_there.part"]


@pytest.mark.parametrize(
    "arguments",
    [["--wait", "0"], ["--robot", "[a, b]"], ["a.yaml", "--map-topic", "map"]],
    ids=" ".join,
)
def test_bad_option_is_refused(command, arguments):
    status, said = command("doctor", *arguments)
    assert (status, said.count("\n")) == (2, 1)


def test_floors_and_caps_are_those_that_pip_is_given():
    bounds = {name: needed.specifier for name, needed in REQUIREMENTS.items() if needed.specifier}
    checked = [Requirement(library.requirement) for library in LIBRARIES]
    assert {requirement.name: requirement.specifier for requirement in checked} == bounds


def test_websockets_that_uvicorn_cannot_use_is_warned_of(tmp_path):
    (tmp_path / "websockets.py").write_text("__version__ = '99.0'")
    _, said = doctor("--no-robots", PYTHONPATH=str(tmp_path))
    assert re.search(r"warning Console Its server does not load.*--upgrade.*websockets", said)


@pytest.mark.parametrize(("module", "name"), [("pydantic", "pydantic"), ("bs4", "beautifulsoup4")])
def test_doctor_runs_without_the_libraries_that_read_files(tmp_path, module, name):
    (tmp_path / f"{module}.py").write_text(f"raise ModuleNotFoundError(name={module!r})")
    status, said = doctor(ROOT / "maps" / "office.yaml", "--no-robots", PYTHONPATH=str(tmp_path))
    assert status == 1
    assert f"FAULT Libraries {name} is not installed" in said


def complaints(findings):
    bad = [finding for finding in findings if finding.level in (Level.WARNING, Level.FAULT)]
    return " ".join(f"{finding.level.value} {finding.message} {finding.advice}" for finding in bad)


APT_RCLPY = Attempt(place="/opt/ros/jazzy/lib/python3.12/site-packages/rclpy/node.py")
LYRICAL = {"rclpy.node": Attempt(place="/opt/ros/lyrical/lib/python3.14/site-packages/rclpy")}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "^$"),
        ({"numpy": Attempt(version="2.1.0")}, '^FAULT NumPy is 2.1.0.*"numpy<2"'),
        ({"numpy": Attempt(version="2.1.0"), "rclpy.node": Attempt(place="/env/node.py")}, "^$"),
        ({"shapely": Attempt(version="1.8.5")}, '^FAULT.*"shapely>=2.0.3" "numpy<2"'),
        ({"pydantic": Attempt(version="1.10.14")}, '^FAULT.*"pydantic>=2.6"'),
        ({"websockets": Attempt(version="10.4")}, '^warning.*"websockets>=13.0"'),
        ({"websockets": Attempt(version="10.4"), CONSOLE: Attempt("no name")}, "^(?!.*not load)"),
        ({"numba": Attempt(version="0.68.9")}, "^$"),
        ({"numba": Attempt(version="0.69.0rc1")}, '^warning.*"numba>=0.59,<0.69"'),
        ({"numba": Attempt("renamed", version="1.0")}, '^FAULT.*"numba>=0.59,<0.69"'),
        (LYRICAL | {"numpy": Attempt(version="2.3.4")}, "^$"),
        (LYRICAL | {"shapely": Attempt("_ARRAY_API not found")}, "^FAULT(?!.*numpy<2).*newer"),
        ({"numba": Attempt("module 'coverage.types' has no attribute")}, "^FAULT.*coverage>=7.6.1"),
        ({"triangle": Attempt("none", is_absent=True)}, "^warning.*only for the paper's mesh"),
        ({KERNELS: Attempt(place="")}, "^warning.*NUMBA_CACHE_DIR"),
        ({"mgsp_interfaces.msg": Attempt("none", is_absent=True)}, "^FAULT.*colcon build"),
    ],
)
def test_versions_and_their_bad_pairs(changes, words):
    attempts = {library.module: Attempt(version=library.floor) for library in LIBRARIES}
    attempts |= dict.fromkeys(
        [CONSOLE, "nav2_msgs.action", "mgsp_interfaces.msg", "mgsp.ros.doctor_listener"], Attempt()
    )
    attempts |= {KERNELS: Attempt(place="/cache"), "rclpy.node": APT_RCLPY} | changes
    assert re.search(words, complaints(check_computer(Computer(attempts, {"ROS_DISTRO": "jazzy"}))))


@pytest.fixture
def seen():
    """One sound robot in real time, with a base station and a detector."""
    publishers = [
        ("/ant/tf", TRANSFORMS, "/ant/amcl"),
        ("/ant/map", GRID, "/ant/map_server"),
        ("/ant/route_progress", PROGRESS, "/ant/executor"),
        (f"/ant/{ACTION_STATUS}", "", "/ant/bt_navigator"),
        ("/search_status", "", "/planner"),
        ("/map_edition", "", "/graph_builder"),
        ("/object_found", POINT, "/camera"),
    ]
    robot = RobotObservation("/ant", "map", "base_link", "/ant/tf", pose=Transform(), skew=1.0)
    robot.frames, robot.states = ["base_link", "odom"], {"/ant/bt_navigator": "active"}
    seen = Observation([Endpoint(*publisher, True) for publisher in publishers], robots=[robot])
    seen.parameters = {"/ant/executor": {"use_sim_time": False}, "/planner": {"robots": ["ant"]}}
    return seen


@pytest.mark.parametrize(
    ("of_robot", "of_all", "words"),
    [
        ({}, {}, "^$"),
        ({"pose": None}, {}, "^FAULT.*initial pose"),
        ({"pose": None, "tf_topic": "/tf"}, {}, "^FAULT.*tf_topic:=/ant/tf"),
        ({"skew": None}, {}, "^FAULT No link .* ever moves"),
        ({"states": {"/ant/bt_navigator": ""}}, {}, "^FAULT No state has come"),
        ({}, {"errors": {"/ant/executor": "it rejects goals"}}, "^FAULT.*it rejects goals"),
        ({}, {"errors": {"/graph_builder": "no map has come"}}, "^FAULT.*no map has come"),
        ({}, {"is_object_reported": True}, "^warning.*end at once"),
        ({}, {"detector_topic": "/other"}, "^FAULT.*listens on /other"),
        ({}, {"robots": []}, "^FAULT None was found"),
    ],
)
def test_what_is_seen_of_a_team_leads_to_its_advice(seen, of_robot, of_all, words):
    robot = seen.robots[0]
    vars(robot).update(of_robot)
    vars(seen).update(of_all)
    assert re.search(words, complaints([*check_team(seen), *check_robot(robot, seen, None)]))


def test_simulated_time_on_a_real_robot_is_a_fault(seen):
    seen.parameters["/planner"]["use_sim_time"] = True
    assert "on for /planner, and no time" in complaints(check_robot(seen.robots[0], seen, None))
    seen.is_clock_running = True
    assert "follow the time of day" in complaints(check_robot(seen.robots[0], seen, None))


def test_the_map_servers_clock_does_not_matter(seen):
    seen.robots[0].states["/ant/map_server"] = "active"
    seen.parameters["/ant/map_server"] = {"use_sim_time": True}
    assert not complaints(check_robot(seen.robots[0], seen, None))


def test_robot_that_the_planner_leaves_out_is_named(seen):
    seen.parameters["/planner"]["robots"] = ["/"]
    assert 'robots:="[ant]"' in complaints(check_team(seen))


def test_map_in_a_namespace_is_pointed_to(seen):
    seen.map_topic = "/map"
    assert "map_topic:=/ant/map" in check_map_topic(seen, can_read=True).finding.advice


def without_graph_builder(seen):
    seen.publishers = [source for source in seen.publishers if source.node != "/graph_builder"]


@pytest.mark.parametrize(
    ("mode", "words"),
    [({}, "^FAULT.*no graph builder"), ({"explore": True}, "^$"), ({"slam": True}, "^$")],
)
def test_only_a_search_on_a_given_map_needs_a_graph_builder(seen, mode, words):
    without_graph_builder(seen)
    seen.parameters["/planner"] |= mode
    assert re.search(words, complaints(check_team(seen)))


def test_planner_that_does_not_tell_its_mode_is_not_faulted_for_what_it_may_not_need(seen):
    without_graph_builder(seen)
    del seen.parameters["/planner"]
    seen.map_topic = "/map"
    said = complaints([check_map_topic(seen, can_read=True).finding, *check_team(seen)])
    assert re.fullmatch("warning /planner does not answer[^F]*", said)


def test_exploration_needs_scans_that_an_executor_hears(seen):
    seen.parameters["/planner"]["explore"] = True
    seen.subscriptions.append(Endpoint("/ant/scan", SCAN, "/ant/executor", False))
    seen.publishers.append(Endpoint("/ant/lidar", SCAN, "/ant/driver", False))
    assert "scan_topic" in complaints([check_map_topic(seen, can_read=True).finding])
    seen.publishers.append(Endpoint("/ant/scan", SCAN, "/ant/driver", False))
    assert check_map_topic(seen, can_read=True).finding.level is Level.OK


@pytest.mark.parametrize(
    "robots", [[], [RobotObservation("/bee", "map", "base_link", "/bee/tf")]], ids=["none", "named"]
)
@pytest.mark.parametrize(
    ("middleware", "said", "unsaid"),
    [("rmw_zenoh_cpp", "rmw_zenohd", "localhost"), ("rmw_fastrtps_cpp", "localhost", "router")],
)
def test_advice_on_unheard_robots_suits_the_middleware(seen, robots, middleware, said, unsaid):
    seen.robots, seen.middleware = robots, middleware
    advice = complaints(check_team(seen))
    assert said in advice
    assert unsaid not in advice
