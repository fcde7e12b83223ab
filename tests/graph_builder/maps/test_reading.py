import json
import math
import re

import numpy as np
import pytest
import shapely
import yaml
from hypothesis import given
from PIL import Image

from graph_builder.maps.formats.images import read_greys
from graph_builder.maps.map import Map
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from tests.support.floor_plans import cluttered_maps, map_from_occupancy, seeds

SQUARE_WITH_HOLE = (
    "[SCALE]\n0.5\n\n[BORDER]\n0 0\n8 0\n8 8\n0 8\n\n[OBSTACLE]\n2 2\n2 4\n4 4\n4 2\n"
)


def write_map(folder, pixels, dtype=np.uint8, **changes):
    Image.fromarray(np.array(pixels, dtype=dtype)).save(folder / "map.png")
    description = {
        "image": "map.png",
        "resolution": 1.0,
        "origin": [0, 0, 0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    (folder / "map.yaml").write_text(yaml.safe_dump(description | changes))
    return folder / "map.yaml"


def free_cells(map, count):
    return shapely.contains_xy(map.free, np.arange(count) + 0.5, 0.5).tolist()


@given(seeds)
def test_every_cell_is_free_exactly_where_the_grid_says(seed):
    random = np.random.default_rng(seed)
    cells = random.choice([0, 0, 0, 10, 60, 100, -1], (9, 13))
    x, y, yaw = random.uniform(-3, 3, 3)
    map = map_from_occupancy(cells, 0.25, (x, y, yaw))
    up, across = (np.indices(cells.shape) + 0.5) * 0.25
    centres = (across + 1j * up) * np.exp(1j * yaw) + complex(x, y)
    free = np.isin(cells, (0, 10))
    assert (shapely.contains_xy(map.free, centres.real, centres.imag) == free).all()
    assert map.free.area == pytest.approx(free.sum() * 0.25**2)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, [True, False, False, False]),
        ({"free_thresh": 0.25}, [True, True, False, False]),
        ({"free_thresh": "2.5E-1", "MODE": " Trinary"}, [True, True, False, False]),
        ({"free_thresh": 1, "occupied_thresh": 0.1}, [True] * 4),
        ({"negate": "off"}, [True, False, False, False]),
        ({"negate": 2, "free_thresh": 0}, [False, False, False, True]),
        ({"negate": True}, [False, False, False, True]),
        ({"mode": "Scale"}, [True, True, False, False]),
        ({"mode": "raw"}, [False, False, False, True]),
    ],
)
def test_greys_read_as_the_map_server_reads_them(tmp_path, changes, expected):
    map = read_map(write_map(tmp_path, [[254, 205, 120, 0]], **changes), grey_is_unknown=False)
    assert free_cells(map, 4) == expected


def test_the_image_is_placed_by_its_lower_left_corner(tmp_path):
    file = write_map(tmp_path, [[254, 0], [0, 0]], resolution=0.5, origin=[10, 20, math.pi / 2])
    assert read_map(file).free.bounds == pytest.approx((9, 20, 9.5, 20.5))


def test_translucent_pixels_are_unknown(tmp_path):
    file = write_map(tmp_path, [[[255, 255, 255, 255], [255, 255, 255, 200]]])
    assert free_cells(read_map(file), 2) == [True, False]


def test_raw_mode_ignores_alpha(tmp_path):
    file = write_map(tmp_path, [[[0, 0], [100, 255], [101, 255]]], mode="raw")
    assert free_cells(read_map(file), 3) == [True, False, False]


def test_colours_are_weighed_as_graphicsmagick_does(tmp_path):
    """Its greys for these are 76, 149, 29 and 205, where rounding would give 150 and 206."""
    write_map(tmp_path, [[[255, 0, 0], [0, 255, 0], [0, 0, 255], [205, 206, 206]]])
    assert read_greys(tmp_path / "map.png").values.tolist() == [[76, 149, 29, 205]]


@pytest.mark.parametrize("name", ["ascii.pgm", "map.pgm", "map.bmp", "map.tif", "map.gif"])
def test_image_formats_read_alike(tmp_path, name):
    Image.fromarray(np.uint8([[254, 205, 0, 254]])).save(tmp_path / name)
    (tmp_path / "ascii.pgm").write_text("P2\n# by hand\n4 1\n255\n254 205\n0 254")
    file = write_map(tmp_path, [[0]], image=name)
    assert free_cells(read_map(file), 4) == [True, False, False, True]


@pytest.mark.parametrize("path", ["/home/nobody/maps/map.png", "C:\\Maps\\MAP.PNG", "../map.png"])
def test_an_image_from_another_computer_is_found_beside_the_yaml(tmp_path, caplog, path):
    assert read_map(write_map(tmp_path, [[254, 0]], image=path)).free.area == 1
    assert "using map.png beside it" in caplog.text


@pytest.mark.parametrize(
    ("yaw", "note", "corner"),
    [("-nan", "using 0", 0), (".NaN", "using 0", 0), (math.pi, "costmaps and AMCL ignore", -1)],
)
def test_a_yaw_is_remarked_on(tmp_path, caplog, yaw, note, corner):
    map = read_map(write_map(tmp_path, [[254]], origin=[0, 0, yaw]))
    assert map.free.bounds[:2] == (corner, corner)
    assert note in caplog.text


@pytest.mark.parametrize(
    "changes", [{"free_thresh": 0.25}, {"free_thresh": 0.6}, {"mode": "scale"}]
)
def test_the_savers_grey_is_unknown_whatever_the_thresholds(tmp_path, caplog, changes):
    assert read_map(write_map(tmp_path, [[254, 205]])).free.area == 1
    file = write_map(tmp_path, [[254, 205]], **changes)
    assert read_map(file, grey_is_unknown=False).free.area == 2
    assert "205" not in caplog.text
    assert (read_map(file).free.area, read_map(file).unknown.area) == (1, 1)
    assert re.search("grey 205.*free for Nav2.*--no-grey-is-unknown", caplog.text)
    with pytest.raises(InputError, match="only free pixels are grey 205"):
        read_map(write_map(tmp_path, [[0, 205]], **changes))


def test_a_bare_image_needs_only_its_resolution(tmp_path):
    write_map(tmp_path, [[255, 205, 255]])
    Image.fromarray(np.uint8([[0, 255, 255]])).save(tmp_path / "mask.png")
    map = read_map(tmp_path / "map.png", resolution=0.5, keep_out=tmp_path / "mask.png")
    assert (map.free.area, map.floor.bounds) == (0.5, (1, 0, 1.5, 0.5))
    with pytest.raises(InputError, match="--resolution"):
        read_map(tmp_path / "map.png")


def test_sixteen_bit_greys_are_scaled(tmp_path):
    assert free_cells(read_map(write_map(tmp_path, [[65535, 300]], np.uint16)), 2) == [True, False]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_polygon_text_is_scaled_and_holed(tmp_path, encoding):
    (tmp_path / "map.txt").write_bytes(SQUARE_WITH_HOLE.replace("\n", "\r\n").encode(encoding))
    expected = shapely.box(0, 0, 4, 4).difference(shapely.box(1, 1, 2, 2))
    assert read_map(tmp_path / "map.txt").free.equals(expected)


def test_the_features_of_geojson_are_united(tmp_path):
    shapes = [shapely.box(0, 0, 2, 2), shapely.box(1, 0, 5, 2), shapely.Point(9, 9)]
    features = [{"type": "Feature", "geometry": shape.__geo_interface__} for shape in shapes]
    file = tmp_path / "map.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert read_map(file).free.equals(shapely.box(0, 0, 5, 2))


@given(cluttered_maps())
def test_a_map_survives_json(map):
    assert Map.from_json(json.loads(json.dumps(map.to_json()))).free.equals(map.free)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"image": "gone.png"}, "gone.png cannot be read"),
        ({"image": "map.yaml"}, "cannot be read"),
        ({"resolution": -1}, "resolution is -1"),
        ({"resolution": "fine"}, "'fine'"),
        ({"origin": [0, 0]}, "three numbers"),
        ({"origin": [-10, 0, -10, 0, 0, 0]}, "decimal points"),
        ({"resolution": "1,250"}, "thousands"),
        ({"mode": "binary"}, "'binary'"),
        ({"free_thresh": 0}, "no free space"),
    ],
)
def test_a_bad_description_is_refused_by_name(tmp_path, changes, cause):
    with pytest.raises(InputError, match=rf"map\.yaml: .*{cause}"):
        read_map(write_map(tmp_path, [[254]], **changes))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("map.yaml", "image: [", "not valid YAML"),
        ("map.yaml", "image: map.png", "lacks resolution"),
        ("map.geojson", "{", "not valid JSON"),
        ("map.geojson", '{"type": "Circle"}', "not a GeoJSON type"),
        ("map.geojson", "[1]", "not GeoJSON"),
        ("map.geojson", '{"type": "Polygon", "coordinates": [[[0, 0]]]}', "not a ring"),
        ("map.txt", "[BORDER]\n0 0\n1 x", "line 3"),
        ("map.txt", "[BORDER]\n0 0\n1 0\n1 nan", "line 4 has 'nan'"),
        ("map.txt", "", r"0 \[BORDER\]"),
        ("map.dxf", "", "not a kind of map"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_map(tmp_path / name)
