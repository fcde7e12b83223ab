"""A user's own sensor model and planner on ROS, where they are named by entry point."""

import os

import pytest
from mgsp_interfaces.action import Search

from tests.conftest import ROOT
from tests.support.plugins import install_into


@pytest.fixture
def requests(tmp_path, monkeypatch):
    """Offer the plugins to the nodes, and return the file in which the planner lists its robots."""
    install_into(tmp_path)
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}{os.pathsep}{ROOT}", prepend=os.pathsep)
    monkeypatch.setenv("LANES_LOG", str(file := tmp_path / "requests.txt"))
    return file


def test_they_make_the_first_plan_and_the_replan(requests, probe, team):
    team.traits = {"sensor_model": "northward"}
    team.start(["graph_builder", "ant", "bee", "simulator"])
    team.start_node("planner", planner="lanes", coverage=0.5)
    goal = team.set_off()
    probe.command("pause")
    probe.command("resume")
    probe.until(lambda: len(requests.read_text().splitlines()) > 1)
    assert set(requests.read_text().splitlines()) == {"ant:Northward bee:Northward"}
    probe.command("cancel")
    _, result = probe.finish(goal)
    assert (result.outcome, result.reason_codes) == (Search.Result.INCOMPLETE, ["cancelled"])
    assert team.wait_for(outcome="incomplete").reason_codes == ["cancelled"]
