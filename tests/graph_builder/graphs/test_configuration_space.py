import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import floyd_warshall

from graph_builder.graphs.configuration_space import ConfigurationSpace
from mgsp_base.errors import InputError
from tests.support.floor_plans import clearance, cluttered_maps, free_points, room, seeds


def length(path):
    return np.hypot(*np.diff(path, axis=0).T).sum()


@settings(max_examples=15)
@given(cluttered_maps(), st.floats(0.05, 0.4), seeds)
def test_distances_equal_the_full_visibility_graph(map, radius, seed):
    space = ConfigurationSpace(map, radius, [(1, 1)])
    points = free_points(space.drivable, 5, seed)
    places = np.vstack([points, shapely.get_coordinates(space.drivable)])
    if len(places) > 400:
        places = np.vstack([points, shapely.get_coordinates(space.drivable.simplify(radius / 8))])
    one, other = np.triu_indices(len(places), 1)
    lines = shapely.linestrings(np.stack([places[one], places[other]], axis=1))
    roomy = space.drivable.buffer(radius / 7, quad_segs=1)
    shapely.prepare(roomy)
    legs = np.zeros((len(places),) * 2)
    legs[one, other] = shapely.length(lines) * shapely.covers(roomy, lines)
    expected = floyd_warshall(legs, directed=False)[: len(points), : len(points)]
    assert space.distances(points) == pytest.approx(expected, rel=0.02)


@given(cluttered_maps(), st.floats(0, 0.4), seeds)
def test_paths_keep_the_radius_and_are_as_long_as_the_distances(map, radius, seed):
    space = ConfigurationSpace(map, radius, [(1, 1)])
    points = free_points(space.drivable, 6, seed)
    path = space.path_through(points)
    assert clearance(map, path) >= radius
    assert length(path) == pytest.approx(np.diagonal(space.distances(points), 1).sum())
    assert path[[0, -1]] == pytest.approx(points[[0, -1]])


def test_the_way_round_a_wall_is_two_tangents_and_two_arcs():
    radius = 0.5
    space = ConfigurationSpace(room(10, 10, (4.9, 0, 5.1, 6)), radius, [(2, 2)])
    to_corner = math.hypot(2.9, 4)
    arc = math.atan2(4, 2.9) + math.asin(radius / to_corner)
    expected = 2 * (math.sqrt(to_corner**2 - radius**2) + radius * arc) + 0.2
    assert length(space.shortest_path((2, 2), (8, 2))) == pytest.approx(expected, rel=0.003)


def test_a_door_admits_only_a_robot_that_fits():
    map = room(8, 4, (4, 0, 4.1, 1.75), (4, 2.25, 4.1, 4))
    assert ConfigurationSpace(map, 0.24, [(1, 1)]).cut_off.is_empty
    assert ConfigurationSpace(map, 0.26, [(1, 1)]).cut_off.contains(shapely.Point(6, 2))


def test_no_path_joins_two_sealed_rooms():
    space = ConfigurationSpace(room(8, 4, (4, 0, 4.1, 4)), 0.2, [(1, 1), (7, 1)])
    assert space.shortest_path((1, 1), (7, 1)) is None
    assert np.isinf(space.distances(space.starts)[0, 1])


def test_the_searchable_area_reaches_one_range_into_a_slot():
    slot = room(10, 4, (4, 0, 10, 1.9), (4, 2.1, 10, 4))
    area = ConfigurationSpace(slot, 0.3, [(1, 1)]).searchable_area(2.0)
    nearest_x = 4 - math.sqrt(0.3**2 - 0.1**2)
    assert area == pytest.approx(16 + 0.2 * (nearest_x + 2 - 4), abs=0.03)


def test_a_start_that_just_fits_can_leave():
    map = room(6, 4, (3, 0, 3.1, 3))
    path = ConfigurationSpace(map, 0.2, [(2.7995, 1)]).shortest_path((2.7995, 1), (5, 1))
    assert clearance(map, path) >= 0.2


def test_the_default_start_is_in_the_largest_part():
    assert ConfigurationSpace(room(10, 4, (3, 0, 3.1, 4)), 0.2).starts[0, 0] > 4


@pytest.mark.parametrize(
    ("start", "cause"),
    [((3.5, 1), "inside a wall"), ((-1, 1), "off the map"), ((2.9, 1), "nearer to a wall")],
)
def test_a_bad_start_is_refused_with_one_that_works(start, cause):
    map = room(8, 4, (3, 0, 4, 2))
    with pytest.raises(InputError, match=cause) as refusal:
        ConfigurationSpace(map, 0.2, [start])
    mend = [float(word) for word in str(refusal.value).split("try ")[1].split(",")]
    assert ConfigurationSpace(map, 0.2, [mend]).drivable.contains(shapely.Point(mend))


def test_a_robot_that_fits_nowhere_is_refused():
    with pytest.raises(InputError, match="fits nowhere"):
        ConfigurationSpace(room(1, 1), 0.6)
