import json
from contextlib import ExitStack

import pytest
import shapely

pytest.importorskip("mgsp_interfaces", reason="needs ROS and the built workspace; run `make test`")

from search_sim.ros.processes import node_process, private_domain
from tests.ros.probe import Probe


@pytest.fixture(scope="session")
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
    """Starts nodes, each of which must last the test and then exit cleanly on Ctrl-C."""
    stack, processes = ExitStack(), []

    def start(*arguments, **parameters):
        processes.append(stack.enter_context(node_process(*arguments, **parameters)))
        return processes[-1]

    with stack:
        yield start
    assert [process.returncode for process in processes] == [0] * len(processes)


@pytest.fixture
def corridor(tmp_path):
    """The path of a map 30 m long and 2 m wide."""
    file = tmp_path / "corridor.geojson"
    file.write_text(json.dumps(shapely.geometry.mapping(shapely.box(0, 0, 30, 2))))
    return str(file)
