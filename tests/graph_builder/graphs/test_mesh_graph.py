import sys

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from scipy.sparse import csr_array

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.mesh_graph import build_mesh_graph, shared_weights
from graph_builder.graphs.triangulation import triangulate
from mgsp_base.errors import InputError
from tests.support.floor_plans import cluttered_maps, free_points, room

pytest.importorskip("triangle")


@given(cluttered_maps())
def test_the_mesh_tiles_the_region_within_the_area_bound(map):
    triangles = shapely.polygons(triangulate(map.free, 0.7))
    assert shapely.area(triangles).max() <= 0.7
    assert shapely.area(triangles).sum() == pytest.approx(map.free.area)
    assert shapely.contains(map.free, shapely.centroid(triangles)).all()


def test_the_mesh_has_no_angle_under_twenty_degrees():
    triangles = triangulate(room(10, 7, (2, 2, 2.1, 6)).free, 1.0)
    short, middle, long = np.sort(np.linalg.norm(triangles - triangles[:, [1, 2, 0]], axis=2)).T
    angles = np.arccos((middle**2 + long**2 - short**2) / (2 * middle * long))
    assert np.degrees(angles).min() >= 20


def test_a_point_seen_from_several_vertices_is_shared_equally():
    sees = csr_array(np.array([[1, 1, 1, 0], [0, 1, 1, 0], [0, 0, 1, 0]], dtype=bool))
    assert shared_weights(sees) * 4 == pytest.approx([1 + 1 / 2 + 1 / 3, 1 / 2 + 1 / 3, 1 / 3])


def test_weights_equal_a_count_by_shapely():
    map = room(8, 6, (3, 0, 3.2, 4))
    graph = build_mesh_graph(ConfigurationSpace(map, 0.2, [(1, 1)]), 2.5)
    points = free_points(map.free, 4000, seed=1)
    lines = shapely.linestrings([[vertex, point] for vertex in graph.vertices for point in points])
    sees = (shapely.covers(map.free, lines) & (shapely.length(lines) <= 2.5)).reshape(-1, 4000)
    expected = (sees / np.maximum(sees.sum(axis=0), 1)).mean(axis=1)
    assert graph.weights == pytest.approx(expected, abs=0.01)


@settings(max_examples=8)
@given(cluttered_maps())
def test_the_chosen_mesh_sees_nearly_everything_from_reachable_places(map):
    graph = build_mesh_graph(ConfigurationSpace(map, 0.2, [(1, 1)]), 2.0)
    assert graph.weights.sum() >= 0.97
    assert np.isfinite(graph.distances).all()
    assert graph.vertices[0].tolist() == [1, 1]


def test_a_sealed_room_gets_no_vertex():
    graph = build_mesh_graph(ConfigurationSpace(room(8, 4, (4, 0, 4.1, 4)), 0.2, [(1, 1)]), 1.0)
    assert graph.vertices[:, 0].max() < 4


def test_a_mesh_too_fine_to_route_is_refused():
    with pytest.raises(InputError, match=r"0\.01 m the mesh needs over"):
        build_mesh_graph(ConfigurationSpace(room(8, 4), 0.2), 0.01)


def test_a_missing_triangle_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "triangle", None)
    with pytest.raises(InputError, match="pip install triangle"):
        triangulate(room(2, 2).free, 1.0)
