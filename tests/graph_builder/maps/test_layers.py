"""Priors and keep-out zones."""

import json

import numpy as np
import pytest
import shapely
from PIL import Image

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.maps.map import Map
from graph_builder.maps.prior import Prior
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from tests.graph_builder.maps.test_reading import write_map
from tests.support.floor_plans import room

CELLS = np.array([(0.5, 1.5), (1.5, 1.5), (0.5, 0.5), (1.5, 0.5), (9, 9)])


def feature(bounds, **properties):
    geometry = shapely.box(*bounds).__geo_interface__
    return {"type": "Feature", "geometry": geometry, "properties": properties}


@pytest.fixture
def square(tmp_path):
    return write_map(tmp_path, np.full((2, 2), 254))


def test_a_bare_image_lies_on_the_map_and_dark_is_likely(square, tmp_path):
    Image.fromarray(np.array([[0, 255], [155, 255]], np.uint8)).save(tmp_path / "prior.png")
    prior = read_map(square, prior=tmp_path / "prior.png").prior
    assert prior.weights_at(CELLS).tolist() == [255, 0, 100, 0, 0]


def test_a_yaml_file_places_and_negates_an_image(square, tmp_path):
    (tmp_path / "prior").mkdir()
    file = write_map(tmp_path / "prior", [[200]], origin=[1, 0, 0], negate=1)
    assert read_map(square, prior=file).prior.weights_at(CELLS).tolist() == [0, 0, 0, 200, 0]


def test_later_polygons_count_and_elsewhere_is_one(square, tmp_path):
    features = [feature((0, 0, 1, 2), weight=5), feature((0, 0, 2, 1), weight=0)]
    file = tmp_path / "prior.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert read_map(square, prior=file).prior.weights_at(CELLS).tolist() == [5, 1, 0, 0, 1]


def test_only_the_lethal_cells_of_a_mask_keep_robots_out(square, tmp_path):
    (tmp_path / "mask").mkdir()
    mask = write_map(tmp_path / "mask", [[0, 150], [254, 254]], mode="scale")
    assert read_map(square, keep_out=mask).keep_out.equals(shapely.box(0, 1, 1, 2))


@pytest.mark.parametrize(
    "prior",
    [
        Prior.from_polygons([(shapely.box(0, 0, 2, 4), 6)], elsewhere=2),
        Prior.from_grid([[3, 1, 1, 1], [3, 1, 1, 1]], 2, (0, 0, 0)),
    ],
)
def test_samples_follow_a_prior_that_has_been_stored(prior):
    stored = Map(room(8, 4).free, prior=prior, keep_out=shapely.box(5, 0, 6, 1)).to_json()
    map = Map.from_json(json.loads(json.dumps(stored)))
    samples = ConfigurationSpace(map, 0.2).sample_searchable(3, 5000)
    assert (samples[:, 0] < 2).mean() == pytest.approx(0.5, abs=0.005)
    assert map.keep_out.equals(shapely.box(5, 0, 6, 1))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (feature((0, 0, 1, 1)), "property 'weight'"),
        (feature((0, 0, 1, 1), weight=-1), "weight is -1"),
        (feature((0, 0, 1, 1), weight="high"), "weight is 'high'"),
    ],
)
def test_bad_weights_are_refused_by_name(square, tmp_path, content, cause):
    (tmp_path / "prior.geojson").write_text(json.dumps(content))
    with pytest.raises(InputError, match=rf"prior\.geojson: .*{cause}"):
        read_map(square, prior=tmp_path / "prior.geojson")


def test_an_image_of_another_size_is_refused(square, tmp_path):
    Image.new("L", (3, 2)).save(tmp_path / "prior.png")
    with pytest.raises(InputError, match="3 x 2 pixels"):
        read_map(square, prior=tmp_path / "prior.png")


def test_a_prior_beside_the_map_is_refused():
    map = Map(room(8, 4).free, prior=Prior.from_polygons([(shapely.box(20, 0, 22, 4), 1)], 0))
    with pytest.raises(InputError, match="prior is 0 wherever"):
        ConfigurationSpace(map, 0.2).sample_searchable(3, 100)


def test_a_start_in_a_keep_out_zone_is_refused():
    with pytest.raises(InputError, match="in a keep-out zone"):
        ConfigurationSpace(Map(room(8, 4).free, keep_out=shapely.box(0, 0, 2, 2)), 0.2, [(1, 1)])
