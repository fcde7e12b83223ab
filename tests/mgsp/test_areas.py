"""Every square metre is accounted for, wherever a result is given."""

import json
import re

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageColor
from scipy import ndimage

import mgsp
from graph_builder.maps.grid import Grid
from graph_builder.maps.occupancy import map_of
from mgsp.pictures import palette
from tests.support.flats import AREA, EAST_DOOR, FREE, ROOM, UNKNOWN, WALL, flat, write_map
from tests.support.floor_plans import seeds

QUICKLY = "--method", "greedy", "--output", "plan.json"


@settings(max_examples=15)
@given(seeds, st.integers(1, 3), st.booleans())
def test_the_five_areas_add_up_to_the_maps_cells(seed, count, has_prior):
    random, size = np.random.default_rng(seed), 0.4
    cells = random.choice([0, 100, -1, 40], (25, 25), p=[0.86, 0.08, 0.03, 0.03])
    cells[:, 17] = random.choice([0, 100, -1])
    cells[:5, :5] = 0
    read = map_of(Grid(cells, size, (0, 0, 0)))
    corner = random.uniform(2.5, 7, 2)
    zone = shapely.box(*corner, *(corner + random.uniform(0.5, 5, 2)))
    prior = mgsp.Prior.from_polygons([(shapely.box(0, 0, 3, 9), 20)], 1) if has_prior else None
    map = mgsp.Map(read.free, keep_out=zone, unknown=read.unknown, prior=prior)
    team = [
        mgsp.Robot(
            name=f"robot{number}",
            start=(1, 1),
            radius=random.uniform(0.1, 0.3),
            sensor_range=random.uniform(0.8, 3),
        )
        for number in range(count)
    ]
    score = mgsp.evaluate(map, team, [[(1, 1), (1.3, 1)]] * count)

    unmapped = (cells == -1) | (cells == 40)
    adjoining = ndimage.binary_propagation(cells == 0, mask=unmapped) & unmapped
    names = "seen", "unseen", "out_of_reach", "kept_out", "unknown"
    areas = [getattr(score, f"{name}_area") for name in names]
    assert min(areas) >= 0
    assert sum(areas) == pytest.approx(((cells == 0).sum() + adjoining.sum()) * size**2)
    assert score.unknown_area == pytest.approx(adjoining.sum() * size**2)
    assert score.kept_out_area <= (zone & map.free).area + 1e-9
    assert 0 < score.seen_area < np.pi * (max(robot.sensor_range for robot in team) + 0.3) ** 2


def test_zone_counts_as_kept_out_where_it_cannot_be_seen_into():
    map = mgsp.Map(shapely.box(0, 0, 20, 2), keep_out=shapely.box(10, 0, 16, 2))
    score = mgsp.evaluate(map, [mgsp.Robot(name="a", start=(1, 1))], [[(1, 1), (9, 1)]])
    # The robot stays its radius short of the zone, and sees 3 m from there.
    assert score.kept_out_area == pytest.approx(2 * (6 - 3 + 0.22), abs=0.15)
    assert score.out_of_reach_area == pytest.approx(2 * 4, abs=0.3)


def test_closed_room_is_stated_with_every_outcome(command, tmp_path):
    greys = flat()
    greys[EAST_DOOR] = WALL
    said = [command("plan", write_map(tmp_path, greys), "--start", "1,1", *QUICKLY)[1]]
    said.append(command("simulate", "plan.json", "--object", "10,3", "--output", "run.json")[1])
    said.append(command("evaluate", "run.json", "--output", "score.json")[1])
    for text in said:
        assert float(re.search(r"Out of reach +([\d.]+) m²", text)[1]) == pytest.approx(
            ROOM, abs=0.2
        )
    assert re.search(r"thin wall, as at 8.05,.*door", said[0])
    assert "which lies in the area that is out of reach" in said[1]
    plan, run, score = (
        json.loads((tmp_path / f"{name}.json").read_text()) for name in ("plan", "run", "score")
    )
    for stored in (plan, run, score):
        assert stored["out_of_reach_area"] == pytest.approx(ROOM, abs=0.2)
        assert stored["unknown_area"] == 0
    assert score["coverage"] == run["coverage"]
    command("report", "run.json", "--output", "report.html")
    page = (tmp_path / "report.html").read_text()
    assert f"Out of reach: {plan['out_of_reach_area']:.1f} m²" in page
    assert "lies in the area that is out of reach" in page


def test_unknown_patch_is_stated_and_drawn_unlike_a_wall(command, tmp_path):
    greys = flat()
    greys[40:80, 180:220] = UNKNOWN
    _, said = command("plan", write_map(tmp_path, greys), *QUICKLY, "--picture", "plan.png")
    assert "Unknown        4.0 m²" in said
    assert mgsp.Plan.load(tmp_path / "plan.json").map.unknown.equals(shapely.box(9, 2, 11, 4))
    pixels = np.asarray(Image.open(tmp_path / "plan.png").convert("RGB"))
    assert (pixels == ImageColor.getrgb(palette.UNKNOWN)).all(axis=2).mean() > 0.02


@pytest.mark.parametrize(
    ("rows", "grey", "words"),
    [
        ([86, 93], UNKNOWN, r"unknown cells at 8.0\d,4.\d+; to open it, paint them free"),
        (range(88, 100), WALL, r"a gap of 0.4\d m at 8.0\d,4.2\d?; a robot of radius under 0.2"),
        (range(91, 100), WALL, r"a gap of 0.5\d m at 8.0\d,4.2\d; a min_passage under 0.5"),
    ],
)
def test_small_thing_that_shuts_a_room_is_named(command, tmp_path, rows, grey, words):
    greys = flat()
    greys[list(rows), 160:162] = grey
    _, said = command("inspect", write_map(tmp_path, greys), "--start", "1,1")
    assert re.search(f"Cut off +About .* {words}", said)


@pytest.mark.parametrize("has_open_door", [False, True])
def test_default_start_is_inside_a_drawing(command, tmp_path, caplog, has_open_door):
    greys = flat()
    greys[:2, 30:50] = FREE if has_open_door else WALL
    file = write_map(tmp_path, np.pad(greys, 100, constant_values=FREE), (-5, -5))
    command("plan", file, *QUICKLY)
    plan = mgsp.Plan.load(tmp_path / "plan.json")
    assert shapely.contains_xy(shapely.box(0, 0, 12, 6), *plan.routes[0].robot.start[:2])
    assert "runs along the edge of the image" in caplog.text
    assert has_open_door or plan.searchable_area == pytest.approx(AREA, abs=0.2)


def test_one_bad_start_is_moved_and_named_to_the_centimetre(command, tmp_path, caplog):
    greys = flat()
    greys[59:62, 39:42] = UNKNOWN
    file = write_map(tmp_path, greys, (400_000, 5_000_000))
    good, bad = "400001.25,5000001.75", "400002.02,5000003.02"
    status, said = command("plan", file, "--start", good, bad, *QUICKLY)
    assert status == 0
    assert f"robot1 from {good}:" in said
    assert f"robot2: the start {bad} is inside" in caplog.text
    moved = mgsp.Plan.load(tmp_path / "plan.json").routes[1].robot.start
    assert 0.22 < np.hypot(moved.x - 400002.02, moved.y - 5000003.02) < 0.4
    status, said = command("plan", file, "--start", good, "399990,5000001", *QUICKLY)
    assert status == 2
    assert "robot2: the start 399990,5000001 is" in said
