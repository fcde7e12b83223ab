"""Inflation of rough walls, against the distance to each of their sides."""

from pathlib import Path

import numpy as np
import pytest
import shapely

from graph_builder.geometry.offsets import offset, thickened
from graph_builder.graphs.inflation import inflate_walls
from graph_builder.maps.map import Map
from tests.support.rough_maps import jagged_hall, jagged_ring, speckled_hall

ROUGH = {
    "jagged": lambda seed: jagged_hall(1500, seed, radius=3),
    "jagged island": lambda seed: Map(shapely.box(-4, -4, 4, 4) - jagged_hall(900, seed, 2).free),
    "deep teeth": lambda seed: jagged_hall(120, seed, radius=4, roughness=2.5),
    "few specks": lambda seed: speckled_hall(120, 0.01, seed),
    "blobs": lambda seed: speckled_hall(40, 0.38, seed, resolution=0.45),
}


@pytest.mark.parametrize("clearance", [0.001, 0.05, 0.22, 0.5])
@pytest.mark.parametrize("kind", ROUGH)
def test_inflation_keeps_the_clearance_and_gives_up_little_more(kind, clearance):
    for seed in range(3):
        map = ROUGH[kind](seed)
        inflated, walls = inflate_walls(map, clearance), map.free.boundary
        assert inflated.is_valid
        assert map.free.covers(inflated)
        assert inflated.boundary.distance(walls) >= clearance
        points = np.random.default_rng(seed).uniform(*np.reshape(walls.bounds, (2, 2)), (2000, 2))
        points = points[shapely.contains_xy(map.free, *points.T)]
        is_roomy = shapely.distance(walls, shapely.points(points)) > 1.035 * clearance
        assert shapely.contains_xy(inflated, *points[is_roomy].T).all()


@pytest.mark.parametrize("kind", ROUGH)
def test_a_grown_area_holds_just_what_is_that_near(kind):
    area = ROUGH[kind](0).free
    low, high = np.reshape(area.bounds, (2, 2))
    points = np.random.default_rng(0).uniform(low - 1, high + 1, (2000, 2))
    gaps, grown = shapely.distance(area, shapely.points(points)), offset(area, 0.2)
    assert grown.is_valid
    assert shapely.contains_xy(grown, *points[gaps < 0.195].T).all()
    assert not shapely.contains_xy(grown, *points[gaps > 0.203].T).any()


@pytest.mark.parametrize("is_closed", [False, True])
@pytest.mark.parametrize("vertices", [300, 3000])
def test_a_long_line_thickens_to_one_wall_without_cracks(vertices, is_closed):
    points = jagged_ring(vertices, radius=5)
    line = shapely.LineString(np.vstack([points, points[0]]) if is_closed else points[:-20])
    wall, whole = (
        thickened([line], 0.05),
        line.buffer(0.025, cap_style="square", join_style="mitre"),
    )
    assert wall.geom_type == "Polygon"
    assert wall.covers(line.buffer(0.024))
    assert (wall ^ whole).area < 0.01 * whole.area


@pytest.mark.parametrize("distance", [-1, 1])
def test_nothing_stays_nothing(distance):
    assert offset(shapely.MultiPolygon(), distance).is_empty


def test_a_room_whose_band_geos_calls_a_multipolygon_is_not_lost():
    room = shapely.from_wkt(Path(__file__).with_name("scanned_room.wkt").read_text())
    distance = -0.31968031968031974
    assert offset(room, distance).area == pytest.approx(room.buffer(distance).area, rel=0.002)
