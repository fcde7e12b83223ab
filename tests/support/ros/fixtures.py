"""Fixtures for tests of nodes. Each folder of such tests imports them in its conftest.py."""

import json
import signal
from contextlib import ExitStack

import pytest
import shapely

pytest.importorskip("mgsp_interfaces", reason="needs ROS and the built workspace; run `make test`")

from search_sim.ros.processes import node_command, private_domain, running
from tests.support.ros.probe import Probe
from tests.support.ros.team import Team


@pytest.fixture(scope="module")
def domain():
    with private_domain():
        yield


@pytest.fixture
def probe(domain):
    probe = Probe()
    yield probe
    probe.close()


@pytest.fixture
def start(domain):
    """Starts nodes, which must last the test and exit cleanly on Ctrl-C, unless they are killed."""
    stack, processes = ExitStack(), []

    def start(*arguments, **parameters):
        processes.append(stack.enter_context(running(node_command(*arguments, **parameters))))
        return processes[-1]

    with stack:
        yield start
    assert {process.returncode for process in processes} <= {0, -signal.SIGKILL}


@pytest.fixture(autouse=True)
def ros_home(tmp_path, monkeypatch):
    """Keeps the nodes' files out of the home folder."""
    monkeypatch.setenv("ROS_HOME", str(tmp_path))


@pytest.fixture
def team(probe, start, corridor):
    return Team(probe, start, corridor)


@pytest.fixture
def corridor(tmp_path):
    """The path of a map 30 m long and 2 m wide."""
    file = tmp_path / "corridor.geojson"
    file.write_text(json.dumps(shapely.geometry.mapping(shapely.box(0, 0, 30, 2))))
    return str(file)
