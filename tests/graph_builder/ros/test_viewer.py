"""The viewer's `program` is `echo`, which shows what RViz would be started with."""

import subprocess
from array import array
from pathlib import Path

import pytest
import yaml
from nav_msgs.msg import OccupancyGrid

from graph_builder.maps.reading import read_map
from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command
from tests.conftest import ROOT

CONFIG = ROOT / "launch" / "search.rviz"


def opened_file(**parameters):
    command = node_command(
        "graph_builder", "viewer", config=str(CONFIG), program="echo", **parameters
    )
    option, file, *others = subprocess.check_output(command, text=True).splitlines()[-1].split()
    assert (option, others[0]) == ("--display-config", "--ros-args")
    return Path(file)


def assert_fits(file, bounds, frame):
    """RViz centres X, Y in its view, at `Scale` pixels a metre. Its panels take up the rest."""
    settings = yaml.safe_load(file.read_text())
    manager, window = settings["Visualization Manager"], settings["Window Geometry"]
    view, (left, bottom, right, top) = manager["Views"]["Current"], bounds
    across = 2 * view["Scale"] * max(view["X"] - left, right - view["X"]) / (window["Width"] - 450)
    up = 2 * view["Scale"] * max(view["Y"] - bottom, top - view["Y"]) / (window["Height"] - 130)
    assert 0.8 < max(across, up) < 1
    assert manager["Global Options"]["Fixed Frame"] == frame
    shipped = yaml.safe_load(CONFIG.read_text())["Visualization Manager"]
    assert manager["Displays"] == shipped["Displays"]


@pytest.mark.parametrize("name", ["office", "warehouse"])
def test_view_fits_a_map_file(domain, name):
    file = ROOT / "maps" / f"{name}.yaml"
    assert_fits(opened_file(map_file=str(file)), read_map(file).free.bounds, "map")


def test_view_fits_a_published_map_in_its_frame(probe):
    grid = OccupancyGrid(data=array("b", bytes(10 * 80)))
    grid.header.frame_id = "site"
    grid.info.width, grid.info.height, grid.info.resolution = 10, 80, 1.0
    grid.info.origin.position.x, grid.info.origin.position.y = -300.0, 40.0
    probe.node.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid)
    assert_fits(opened_file(timeout=200), (-300, 40, -290, 120), "site")


def test_rviz_opens_without_a_map_too(domain):
    assert opened_file(timeout=0.1) == opened_file(map_file="missing.yaml") == CONFIG
