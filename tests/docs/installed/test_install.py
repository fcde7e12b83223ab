"""What a user has after the steps of docs/how-to/install.md."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from websockets.sync.client import connect

from tests.conftest import ROOT

INSTALL = Path(os.environ.get("MGSP_INSTALL", ""))
TARGET = os.environ.get("MGSP_INSTALL_TARGET")
PACKAGES = sorted({file.parent.name for file in ROOT.glob("src/*/package.xml")} - {"mgsp_base"})

pytestmark = pytest.mark.skipif(not TARGET, reason="run `make ubuntu-test kilted-test`")


@pytest.fixture(autouse=True)
def _work_outside_the_clone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ROS_HOME", str(tmp_path))


def output_of(*command):
    return subprocess.check_output(command, text=True)


def test_the_pip_line_leaves_the_systems_versions_in_place():
    files = {"ubuntu": ["wheels.txt", "ubuntu_libraries.txt"], "kilted": ["kilted_wheels.txt"]}
    text = "".join((ROOT / "ros2_ws/environment" / name).read_text() for name in files[TARGET])
    pins = dict(line.split("==") for line in text.splitlines() if "==" in line)
    assert {name: metadata.version(name.partition("[")[0]) for name in pins} == pins


def test_the_command_is_on_the_path_and_where_ros2_run_looks():
    assert Path(shutil.which("mgsp")).is_relative_to(INSTALL)
    assert "version" in output_of("mgsp", "--version")
    assert "version" in output_of(INSTALL / "mgsp/lib/mgsp/mgsp", "--version")


@pytest.mark.parametrize("package", PACKAGES)
def test_every_program_loads_in_a_process_of_its_own(package):
    programs = metadata.distribution(package).entry_points.select(group="console_scripts")
    assert programs
    for program in programs:
        assert (INSTALL / package / "lib" / package / program.name).exists()
        output_of(sys.executable, "-c", f"from {program.module} import {program.attr}")


def test_the_command_plans_draws_and_reports():
    office = INSTALL / "mgsp_bringup/share/mgsp_bringup/maps/office.yaml"
    options = ["--robots", "2", "--start", "1,1", "--iterations", "1"]
    output_of("mgsp", "plan", office, *options, "--output", "plan.json", "--picture", "plan.png")
    output_of("mgsp", "report", "plan.json", "--output", "report.html")
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("report.html").read_text()


def test_the_doctor_finds_nothing_wrong():
    assert "Found no faults and no warnings" in output_of("mgsp", "doctor", "--no-robots")


def test_the_console_sends_a_frame():
    office = INSTALL / "mgsp_bringup/share/mgsp_bringup/maps/office.yaml"
    command = ["mgsp", "console", office, "--start", "1,1"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as console:
        try:
            address = console.stdout.readline().strip()
            with connect(address.replace("http", "ws", 1).replace("/?", "/live?")) as socket:
                assert socket.recv(timeout=240)
        finally:
            console.terminate()


# This comes after a plan, so that several nodes do not compile the same kernels at once.
def test_the_nodes_find_the_object(capfd):
    demo = INSTALL / "search_sim/lib/search_sim/demo"
    office = INSTALL / "mgsp_bringup/share/mgsp_bringup/maps/office.yaml"
    said = output_of(demo, office, "--robots", "2", "--starts", "1,1", "--object", "20,12")
    assert "Outcome: found" in said
    assert "PROFILES_FILE" not in capfd.readouterr().err
