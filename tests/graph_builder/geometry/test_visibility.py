import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graph_builder.geometry.visibility import first_seen, visibility
from graph_builder.geometry.walls import leg_is_clear, room_at
from tests.support.floor_plans import cluttered_maps, free_points, map_from_occupancy, room, seeds


def sees_by_shapely(map, viewpoints, targets, sensor_range):
    lines = shapely.linestrings(
        [[viewpoint, target] for viewpoint in viewpoints for target in targets]
    )
    seen = shapely.covers(map.free, lines) & (shapely.length(lines) <= sensor_range)
    return seen.reshape(len(viewpoints), len(targets))


@given(cluttered_maps(), st.floats(0.5, 15), seeds)
def test_visibility_equals_shapely(map, sensor_range, seed):
    viewpoints, targets = free_points(map.free, 12, seed), free_points(map.free, 60, seed + 1)
    sees = visibility(map.walls, targets, viewpoints, sensor_range).toarray()
    assert (sees == sees_by_shapely(map, viewpoints, targets, sensor_range)).all()


@given(cluttered_maps(), st.floats(0.5, 15), seeds)
def test_first_seen_is_the_earliest_eye_that_shapely_finds(map, sensor_range, seed):
    viewpoints, targets = free_points(map.free, 12, seed), free_points(map.free, 60, seed + 1)
    times = np.random.default_rng(seed).random(len(viewpoints))
    sees = sees_by_shapely(map, viewpoints, targets, sensor_range)
    expected = np.where(sees, times[:, None], np.inf).min(axis=0)
    assert (first_seen(map.walls, targets, viewpoints, times, sensor_range) == expected).all()


@given(cluttered_maps(), st.floats(0.01, 1), seeds)
def test_clearance_equals_shapely(map, clearance, seed):
    points = free_points(map.free, 40, seed)
    ends = points + np.random.default_rng(seed).normal(0, 1.5, points.shape)
    for a, b in zip(as_pairs(points), as_pairs(ends), strict=True):
        gap = map.free.boundary.distance(shapely.LineString([a, b]))
        assert leg_is_clear(map.walls, a, b, clearance) == (gap >= clearance)
        nearest = map.free.boundary.distance(shapely.Point(a))
        assert room_at(map.walls, a, clearance) == pytest.approx(min(nearest, clearance))


def as_pairs(points):
    return [tuple(point) for point in points.tolist()]


def test_a_line_through_the_corners_of_a_pillar_is_blocked():
    map = room(5, 5, (2, 2, 3, 3))
    assert np.isinf(first_seen(map.walls, [(4, 4)], [(1, 1)], [0], 10)).all()


def test_no_sight_between_cells_that_touch_at_a_corner():
    map = map_from_occupancy([[0, 100], [100, 0]], 1, (0, 0, 0))
    assert np.isinf(first_seen(map.walls, [(1.5, 1.5)], [(0.5, 0.5)], [0], 10)).all()


def test_no_targets_and_no_eyes_are_fine():
    walls = room(5, 5).walls
    assert first_seen(walls, [], [(1, 1)], [0], 3).shape == (0,)
    assert first_seen(walls, [(1, 1)], [], [], 3).tolist() == [np.inf]
