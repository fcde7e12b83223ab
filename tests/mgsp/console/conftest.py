from contextlib import closing

import pytest
import yaml

from mgsp.console.display import NoticeList
from mgsp.console.draft import Draft
from mgsp.console.server import Server
from mgsp.console.simulator import SimulatorBackend
from mgsp_planner.model.scenario_file import read_builder
from tests.mgsp.conftest import MARKUP
from tests.support.floor_plans import room


@pytest.fixture
def scenario_file(tmp_path):
    """Two halls beside a closed room, and one robot whose name is markup."""
    map = room(16, 8, (6.9, 0, 7.1, 3), (6.9, 5, 7.1, 8), (13.9, 0, 14.1, 8))
    (tmp_path / "halls.wkt").write_text(map.free.wkt)
    robots = [{"name": MARKUP, "start": [1, 1], "speed": ""}]
    (file := tmp_path / "halls.yaml").write_text(yaml.dump({"map": "halls.wkt", "robots": robots}))
    return file


@pytest.fixture
def server(scenario_file, monkeypatch):
    """A console on that scenario, which plans with little effort."""
    monkeypatch.setattr("mgsp_planner.search.roadmap_methods._DEFAULT_ITERATIONS", 2)
    with closing(NoticeList()) as notices:
        scenario = (builder := read_builder(scenario_file)).load()
        backend = SimulatorBackend(Draft(builder, scenario.map, tuple(scenario.robots)), MARKUP)
        notices.show_on(backend.board)
        with closing(backend), closing(Server(backend, names=["proxy.test"])) as server:
            yield server
