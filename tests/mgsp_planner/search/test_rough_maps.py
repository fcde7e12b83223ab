"""Plans on speckled maps and jagged outlines, against shapely's own distances and sight lines."""

import math

import numpy as np
import pytest
import shapely

import mgsp
from graph_builder.graphs.configuration_space import ConfigurationSpace
from tests.support.floor_plans import clearance, free_points, room
from tests.support.rough_maps import jagged_hall, speckled_hall


def planned(map, start):
    robot = mgsp.Robot(name="ant", start=start)
    return mgsp.plan_search(map, [robot], mgsp.Settings(method="greedy"))


def test_a_jagged_hall_is_searched_whole_and_clear_of_its_teeth():
    map = jagged_hall(20_000)
    plan = planned(map, (0, 0))
    assert plan.coverage >= 0.995
    assert plan.searchable_area == pytest.approx(math.pi * 10**2, abs=1)
    assert clearance(map, plan.routes[0].path) >= 0.22


@pytest.mark.parametrize("share", [0.004, 0.02, 0.2])
def test_a_plan_keeps_clear_of_specks_and_sees_through_none(share):
    map = speckled_hall(200, share)
    plan = planned(map, (1, 1))
    path = plan.routes[0].path
    assert clearance(map, path) >= 0.22
    eyes = shapely.get_coordinates(shapely.segmentize(shapely.LineString(path), 0.1))
    points, seen = free_points(map.free, 1000, 0), 0
    for point in points:
        near = eyes[np.hypot(*(eyes - point).T) <= mgsp.Robot.sensor_range]
        lines = (shapely.LineString([point, eye]) for eye in near)
        seen += any(map.free.covers(line) for line in lines)
    claimed = plan.coverage * plan.searchable_area / map.free.area
    assert claimed == pytest.approx(seen / len(points), abs=0.04)


def test_a_small_pocket_of_a_vast_hall_gets_its_share_of_the_samples():
    # Only a slit of 0.1 m joins the 4 m by 4 m to the rest.
    map = room(400, 400, (4, 0, 4.5, 1.95), (4, 2.05, 4.5, 4), (0, 4, 4.5, 4.5))
    space = ConfigurationSpace(map, 0.22, [(1, 1)])
    assert len(space.sample_searchable(1.0, 10_000)) > 5000
    assert space.searchable_area(1.0) == pytest.approx(16.05, abs=0.15)


def test_paths_among_specks_are_as_short_as_on_the_whole_graph():
    space = ConfigurationSpace(speckled_hall(200, 0.008), 0.22, [(1, 1)])
    points = free_points(space.drivable, 30, 0)
    shortest = np.diagonal(space.distances(points), 1)
    paths = space.corners.paths(points)
    assert [shapely.LineString(path).length for path in paths] == pytest.approx(shortest)
    assert min(clearance(space.map, path) for path in paths) >= 0.22
