"""Every reader says what it has passed over or guessed."""

import json

import numpy as np
import pytest
import shapely
from PIL import Image

import mgsp
from tests.support.bags import write_bag
from tests.support.flats import AREA, CELL, FREE, ROOM, flat, write_map

HALL = "POLYGON ((0 0, 10 0, 10 4, 0 4))"
AT_0 = "POLYGON Z ((0 0 0, 9 0 0, 9 9 0))"
FEATURE = """{"type": "Feature", "properties": {%s},
"geometry": {"type": "Polygon", "coordinates": [[[0, 0], [9, 0], [9, 9]]]}}"""
TSP = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\n{}NODE_COORD_SECTION\n1 0 0\n2 3 4\n3 6 8\nEOF\n"


def test_bundled_maps_bring_no_notice(caplog, command):
    for name in ("arena.yaml", "office.yaml", "warehouse.yaml", "gallery.geojson"):
        mgsp.read_map(f"maps/{name}")
    assert not caplog.text


def test_faint_floor_is_unknown_until_the_threshold_is_raised(tmp_path, caplog):
    cells = np.zeros((6, 10), dtype=np.int8)
    cells[:, 6:] = 35
    bag = write_bag(tmp_path / "bag", {"/map": [np.pad(cells, 1, constant_values=100)]})
    map = mgsp.read_map(bag)
    assert (map.free.area, map.unknown.area) == (36, 24)
    assert "24.0 m² has an occupancy of 35" in caplog.text
    assert "--free-threshold 0.35" in caplog.text
    assert mgsp.read_map(bag, free_threshold=0.35).free.area == 60
    assert mgsp.read_map(bag, occupied_threshold=0.3).unknown.area == 0


def test_light_grey_is_named_and_can_be_made_unknown(tmp_path, caplog):
    file = tmp_path / "bare.png"
    Image.fromarray(np.pad(flat(), 40, constant_values=230)).save(file)
    assert mgsp.read_map(file, resolution=CELL).free.area > 2 * AREA
    assert "--unknown-grey 230" in caplog.text
    for option in ({"unknown_grey": 230}, {"free_threshold": 0.05}):
        assert mgsp.read_map(file, resolution=CELL, **option).free.area == pytest.approx(AREA)


def test_grey_floor_is_named_and_can_be_made_free(tmp_path, caplog):
    greys = flat()
    greys[2:-2, 162:240] = 180
    file = write_map(tmp_path, greys)
    assert mgsp.read_map(file).unknown.area == pytest.approx(ROOM)
    assert "grey 180" in caplog.text
    assert mgsp.read_map(file, free_threshold=0.3).free.area == pytest.approx(AREA)


def test_mask_that_changes_nothing_is_named(tmp_path, caplog):
    mask = write_map(tmp_path, np.full_like(flat(), FREE), name="mask")
    mgsp.read_map(write_map(tmp_path, flat()), keep_out=mask)
    assert "mask.yaml: it has no zone, and so changes nothing" in caplog.text


@pytest.mark.parametrize("suffix", [".geojson", ".wkt"])
def test_lines_are_walls_and_the_other_shapes_are_named(tmp_path, caplog, suffix):
    wall = shapely.LineString([(5, 0), (5, 3)])
    shapes = [shapely.box(0, 0, 10, 4), wall, shapely.box(1, 1, 2, 2), shapely.Point(7, 1)]
    drawing, file = shapely.GeometryCollection(shapes), tmp_path / f"map{suffix}"
    file.write_text(drawing.wkt if suffix == ".wkt" else json.dumps(drawing.__geo_interface__))
    free = mgsp.read_map(file).free
    assert free.area == pytest.approx(40 - 0.05 * 3.025)
    assert not free.intersects(wall)
    for words in ("1 line for walls", "1.5,1.5 lies wholly inside another", "over 1 point"):
        assert words in caplog.text


def test_lines_alone_enclose_the_floor_or_are_refused(tmp_path):
    file = tmp_path / "map.wkt"
    file.write_text("MULTILINESTRING ((0 0, 10 0, 10 4), (10 4, 0 4, 0 0))")
    assert mgsp.read_map(file).free.area == pytest.approx(9.95 * 3.95)
    file.write_text("LINESTRING (0 0, 10 0, 10 4, 0 4)")
    with pytest.raises(mgsp.InputError, match="enclose nothing"):
        mgsp.read_map(file)


def test_yaml_of_another_tool_is_neither_map_nor_scenario(command, tmp_path):
    (tmp_path / "site.yaml").write_text("name: site\nlevels:\n  L1:\n    walls: []\n")
    status, said = command("inspect", "site.yaml")
    assert status == 2
    assert "neither a Nav2 map" in said
    assert ".geojson" in said


@pytest.mark.parametrize(
    "weights",
    [
        "id,weight\n1,0\n2,5\n3,1\n",
        "Weight;ID;note\n1;3;x\n0;1;y\n5;2;z\n",
        "3 1\n1 0\n2 5\n",
        "0\n5\n1\n",
    ],
)
def test_weights_may_follow_their_ids(tmp_path, weights):
    (tmp_path / "three.tsp").write_text(TSP.format(""))
    (tmp_path / "weights.csv").write_text(weights)
    problem = mgsp.read_problem(tmp_path / "three.tsp", weights_file=tmp_path / "weights.csv")
    assert problem.cost([[0, 1, 2]]) == 5 * 5 + 1 * 10


@pytest.mark.parametrize(("row", "cause"), [("2,", "line 3: weight"), ("7,5", "its ids are not")])
def test_table_of_weights_with_a_bad_row_is_refused(tmp_path, row, cause):
    (tmp_path / "three.tsp").write_text(TSP.format(""))
    (tmp_path / "weights.csv").write_text(f"id,weight\n1,0\n{row}\n3,1\n")
    with pytest.raises(mgsp.InputError, match=cause):
        mgsp.read_problem(tmp_path / "three.tsp", weights_file=tmp_path / "weights.csv")


@pytest.mark.parametrize(
    ("read", "name", "text", "words"),
    [
        ("read_map", "a.txt", "[BORDER]\n0 0\n9 0\n9 9\n", "no [SCALE]"),
        ("read_map", "a.wkt", "POLYGON ((0 0, 9 9, 9 0, 0 5))", "crosses itself"),
        ("read_map", "a.wkt", "POLYGON ((0 0, 9 0, 9 9), (20 0, 21 0, 21 1))", "hole outside"),
        ("read_map", "a.wkt", f"{AT_0}\n{AT_0.replace('0,', '1,')}", "2 different heights"),
        ("read_map", "a.json", FEATURE % '"kind": "Wall"', "labelled 'Wall' for floor"),
        ("read_scenario", "a.yaml", "map: hall.wkt\nmargin:\n", "no value for margin"),
        (
            "read_scenario",
            "a.yaml",
            "map: hall.wkt\nrobots: [{name: ant}, {name: Ant}]",
            "'ant', 'Ant' differ only in case",
        ),
        (
            "read_scenario",
            "a.yaml",
            "map: hall.wkt\nrobots: [{name: a b}, {name: a\xa0b}]",
            "encoding",
        ),
        ("read_problem", "a.tsp", TSP.format("") + "4 1 1\n", "1 line after EOF"),
        ("read_problem", "a.tsp", TSP.format("SALESMEN: 2\n"), "passing over 'SALESMEN'"),
        ("read_roads", "a.csv", "from,to,length,level\na,b,1,1\nB,a,1,1\n", "differ only in case"),
        ("read_roads", "a.csv", "from,to,length,level,toll\na,b,1,1,5\n", "the column 'toll'"),
        ("read_stops", "a.csv", "My line\nstop,position,after\na,1,\n", "passing over 'My line'"),
        ("read_fleet", "a.csv", "name,capacity,consumption\nox,5,1\n,6,1\n", "without a name"),
    ],
)
def test_reader_names_the_file_and_what_it_passed_over(tmp_path, caplog, read, name, text, words):
    (tmp_path / "hall.wkt").write_text(HALL)
    (tmp_path / name).write_text(text)
    getattr(mgsp, read)(tmp_path / name)
    assert any(name in message and words in message for message in caplog.messages)
    assert all(message.startswith("Warning: ") for message in caplog.messages)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", FEATURE % '"a": 1, "a": 2', "the key 'a' twice"),
        ("a.wkt", f"{AT_0}\n{AT_0.replace('0,', '3,')}", "3 m apart in height"),
    ],
)
def test_a_map_that_could_mean_two_things_is_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(mgsp.InputError, match=cause):
        mgsp.read_map(tmp_path / name)


def test_a_polygon_that_is_labelled_as_an_obstacle_is_one(tmp_path):
    boxes = {"hall": (0, 0, 10, 4), "Pillar 2": (1, 1, 2, 2), "furniture store": (10, 0, 12, 4)}
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shapely.box(*box).__geo_interface__,
        }
        for name, box in boxes.items()
    ]
    (tmp_path / "a.json").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    assert mgsp.read_map(tmp_path / "a.json").free.area == 40 - 1 + 8
