"""The outline of cells, against the union of their squares."""

import json

import numpy as np
import pytest
import shapely

from graph_builder.maps.grid import Grid
from graph_builder.maps.map import Map
from graph_builder.maps.occupancy import map_of
from graph_builder.maps.tracing import trace_outline


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.6, 0.8, 0.98, 1])
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (7, 5), (40, 30)])
def test_the_outline_is_the_valid_union_of_the_cells(shape, share):
    for seed in range(10):
        chosen = np.random.default_rng(seed).random(shape) < share
        rows, columns = np.nonzero(chosen)
        union = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1))
        outline = trace_outline(chosen)
        assert outline.is_valid
        assert outline.equals(union) if chosen.any() else outline.is_empty


def test_a_straight_wall_has_no_vertices_along_it():
    assert shapely.get_num_coordinates(trace_outline(np.ones((30, 20), bool))) == 5


def test_unknown_specks_beyond_counting_are_covered_and_take_no_free_cell():
    cells = np.where(np.random.default_rng(0).random((601, 599)) < 0.1, -1, 0)
    map = map_of(Grid(cells, 1.0, (0, 0, 0)))
    shapely.prepare(map.unknown)
    rows, columns = np.indices(cells.shape) + 0.5
    assert (shapely.contains_xy(map.unknown, columns, rows) == (cells < 0)).all()
    assert (shapely.contains_xy(map.free, columns, rows) == (cells == 0)).all()


def test_a_speckled_map_is_stored_and_restored_as_it_is():
    cells = np.where(np.random.default_rng(0).random((60, 60)) < 0.3, 100, 0)
    map = map_of(Grid(cells, 0.05, (1, 2, 0)))
    restored = Map.from_json(json.loads(json.dumps(map.to_json())))
    assert restored.free.equals_exact(map.free, 0)
