import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

from graph_builder.geometry.bitsets import seen_by_any
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import build_roadmap
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from tests.support.floor_plans import cluttered_maps, room


def in_view_from_the_start(roadmap):
    parts = connected_components(roadmap.edges)[1]
    return seen_by_any(roadmap.views, parts == parts[0], len(roadmap.samples))


@settings(max_examples=10)
@given(cluttered_maps(), st.floats(0.05, 0.4), st.floats(0, 0.4))
def test_edges_are_clear_and_reach_all_that_is_drivable(map, radius, margin):
    roadmap = build_roadmap(ConfigurationSpace(map, radius, [(1, 1)]), 2.0, margin)
    edges = roadmap.edges.tocoo()
    lines = shapely.linestrings(roadmap.places[np.column_stack([edges.row, edges.col])])
    assert not shapely.dwithin(map.free.boundary, lines, radius - 1e-9).any()
    parts = connected_components(roadmap.edges)[1]
    assert (parts == parts[0]).mean() > 0.995
    assert in_view_from_the_start(roadmap).mean() > 0.999


@settings(max_examples=5)
@given(cluttered_maps(), st.integers(0, 2000))
def test_a_node_views_the_samples_that_shapely_sees(map, node):
    roadmap = build_roadmap(ConfigurationSpace(map, 0.2, [(1, 1)]), 2.0, 0.1)
    place, count = roadmap.places[node], len(roadmap.samples)
    lines = shapely.linestrings([[place, sample] for sample in roadmap.samples])
    expected = shapely.covers(map.free, lines) & (shapely.length(lines) <= 2)
    chosen = np.arange(len(roadmap.places)) == node
    assert (seen_by_any(roadmap.views, chosen, count) == expected).all()


@settings(max_examples=15)
@given(st.floats(0, 1), st.floats(5, 35), st.floats(5, 35))
def test_a_bent_slit_far_narrower_than_the_spacing_is_passed(margin, bend, end):
    slit = shapely.LineString([(39, 10), (45, bend), (51, end)]).buffer(0.235)
    map = Map(shapely.box(0, 0, 40, 40) | shapely.box(50, 0, 90, 40) | slit)
    roadmap = build_roadmap(ConfigurationSpace(map, 0.22, [(5, 5)]), 12.0, margin)
    assert roadmap.spacing > 0.7
    assert in_view_from_the_start(roadmap).all()


def test_a_range_too_short_for_the_area_is_refused():
    with pytest.raises(InputError, match=r"0\.01 m is too short"):
        build_roadmap(ConfigurationSpace(room(80, 40), 0.2), 0.01, 0)
