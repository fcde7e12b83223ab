"""Searches by nodes whose robots have lidars."""

import numpy as np
import pytest
import shapely
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import serialize_message

from graph_builder.maps.formats.bags import grid_of
from mgsp_base.ros.qos import LATCHED
from tests.support.bags import write_bag

WITHOUT_A_MAP = ["ant", "bee", "simulator"]


def world_file(tmp_path, free):
    (tmp_path / "world.wkt").write_text(free.wkt)
    return str(tmp_path / "world.wkt")


def test_object_behind_a_box_that_the_map_lacks_is_found(probe, team, tmp_path):
    world = world_file(tmp_path, shapely.box(0, 0, 30, 2) - shapely.box(17, 0, 17.4, 1))
    maps = probe.listen(OccupancyGrid, "corrected_map", LATCHED)
    team.start([*WITHOUT_A_MAP, "graph_builder"], world=world, object="17.6,0.2")
    team.start_node("planner", autostart=True)
    team.wait_for(outcome="found")
    probe.until(lambda: maps)
    assert grid_of(maps[-1]).values_at(np.array([(17.03, 0.5), (16.5, 0.5)])).tolist() == [100, 0]
    assert 720 < max(len(serialize_message(report)) for report in team.reports[0]) < 2000


def test_a_listener_gets_the_corrected_map_before_any_correction(probe, team):
    maps = probe.listen(OccupancyGrid, "corrected_map", LATCHED)
    team.start([*WITHOUT_A_MAP, "graph_builder"], lidar_range=10)
    team.start_node("planner", autostart=True)
    probe.until(lambda: maps)
    assert grid_of(maps[0]).values_at(np.array([(15, 1), (15, 2.03)])).tolist() == [0, 100]


def test_search_with_no_map_ends_exhausted(probe, team, tmp_path):
    world = world_file(tmp_path, shapely.box(9, 0, 21, 2) | shapely.box(19, 0, 21, 7))
    team.start(WITHOUT_A_MAP, world=world, time_scale=2)
    team.start_node("planner", autostart=True, explore=True)
    assert team.wait_for(outcome="exhausted").coverage > 0.99
    assert max(report.pose.position.y for each in team.reports for report in each) > 3.9


@pytest.mark.long
def test_search_follows_the_growing_maps_of_slam(probe, start, team, tmp_path):
    grids = np.full((3, 4, 32), -1, dtype=np.int8)
    for grid, (first, last) in zip(grids, [(12, 18), (6, 24), (0, 30)], strict=True):
        grid[:2, first:last], grid[2, first:last] = 0, 100
    grids[2, :3, 30] = 100
    write_bag(tmp_path / "bag", {"/slam": list(grids)}, period=4)
    boundary = world_file(tmp_path, shapely.box(0, 0, 40, 9))
    team.start(WITHOUT_A_MAP, lidar_range=10)
    team.start_node("planner", autostart=True, slam=True, boundary_file=boundary)
    probe.until(lambda: all(team.reports))
    start("graph_builder", "map_replay", bag=str(tmp_path / "bag"))
    team.wait_for(outcome="exhausted")
    places = [report.pose.position.x for each in team.reports for report in each]
    assert (min(places) < 3.3, max(places) > 26.7) == (True, True)
