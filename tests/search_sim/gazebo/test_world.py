import math
import os
import re
import shutil
import subprocess
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml
from PIL import Image

from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from search_sim.gazebo.world import write_bridge, write_world
from search_sim.launch_scenario import LaunchScenario
from search_sim.nav2.map_file import write_map
from tests.conftest import ROOT
from tests.support.floor_plans import room

MAPS = ["arena.yaml", "office.yaml", "warehouse.yaml", "gallery.geojson"]
DEFAULTS = dict.fromkeys(["keep_out", "bag_topic", "starts", "object"], "") | {
    "robots": "[ant, bee, cat]",
    "resolution": "0",
    "grey_is_unknown": "false",
    "unknown_grey": "auto",
    "free_threshold": "auto",
    "occupied_threshold": "auto",
    "radius": "0.22",
    "speed": "0.5",
    "turn_rate": "1",
    "sensor_range": "3",
    "margin": "0.1",
}


def scenario(map="office.yaml", **given):
    return LaunchScenario.from_arguments(DEFAULTS | {"map": str(ROOT / "maps" / map)} | given)


@pytest.fixture(scope="session")
def check_sdf(tmp_path_factory):
    """Returns what libsdformat makes of a world."""
    packages = subprocess.getoutput("pkg-config --list-all") if shutil.which("c++") else ""
    found = re.search(r"^sdformat\d+", packages, re.MULTILINE)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "needs libsdformat-dev and pkg-config"
        )
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", found[0]], text=True)
    program, source = (
        tmp_path_factory.mktemp("sdf") / "check",
        Path(__file__).with_name("check_sdf.cc"),
    )
    subprocess.run(["c++", "-std=c++17", source, "-o", program, *flags.split()], check=True)
    return lambda world: subprocess.run(
        [program, world], capture_output=True, text=True, check=False
    )


@pytest.mark.parametrize(
    ("map", "radius"), list(zip(MAPS, ["0.05", "0.22", "0.5", "0.3"], strict=True))
)
def test_world_is_valid_sdf_wherever_it_is_written(check_sdf, tmp_path, map, radius):
    folder = tmp_path / "<a & b>"
    folder.mkdir()
    place = "{},{}".format(*scenario(map).robots[0].start)
    checked = check_sdf(write_world(scenario(map, radius=radius, object=place), folder))
    robots = [f"{name} 3 2 1" for name in ("ant", "bee", "cat")]
    assert checked.stdout.splitlines() == ["the-building 1 0 0", "the-object 1 0 0", *robots]
    assert checked.stderr == ""


def test_the_check_refuses_a_broken_model(check_sdf, tmp_path):
    world = write_world(scenario(), tmp_path)
    world.write_text(world.read_text().replace("<child>left_wheel", "<child>nothing"))
    assert check_sdf(world).returncode == 1


@pytest.mark.parametrize("map", MAPS)
def test_walls_stand_on_the_outline_of_the_free_space(tmp_path, map):
    write_world(staged := scenario(map), tmp_path)
    facets = np.frombuffer((tmp_path / "walls.stl").read_bytes()[84:], "(4,3)<f4,<u2")["f0"]
    corners, outline = facets[:, 1:].astype(float), staged.map.free.boundary
    sides = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    area = np.linalg.norm(sides, axis=1).sum() / 2
    assert area == pytest.approx(2 * outline.length * corners[..., 2].max(), rel=1e-4)
    assert shapely.distance(outline, shapely.points(corners.mean(axis=1)[:, :2])).max() < 1e-4


@pytest.mark.parametrize("map", MAPS)
def test_nav2_gets_the_same_map(tmp_path, map):
    ours = scenario(map).map
    theirs = read_map(write_map(ours, tmp_path))
    assert (ours.free ^ theirs.free).area <= (0.02 * ours.free.length if "geojson" in map else 1e-6)


def test_only_the_surfaces_of_obstacles_are_occupied_on_the_map_for_amcl(tmp_path):
    write_map(room(4, 4, (1, 1, 3, 3)), tmp_path)
    greys = np.array(Image.open(tmp_path / "map.pgm"))
    assert np.count_nonzero(greys == 0) == (82**2 - 80**2) + (40**2 - 38**2)
    assert greys[44, 44] == 205


def test_the_clock_is_bridged_once(tmp_path):
    topics = yaml.safe_load(write_bridge(scenario(), tmp_path, ground_truth=True).read_text())
    assert [topic["topic_name"] for topic in topics if "Clock" in topic["ros_type_name"]] == [
        "/clock"
    ]


@pytest.mark.parametrize("map", ["arena.yaml", "office.yaml"])
def test_solid_robots_with_one_start_are_parked_apart_near_it(map):
    staged = scenario(map, starts="1,1,2", robots="[a, b, c, d, e]")
    places = [robot.start[:2] for robot in staged.robots]
    assert staged.robots[0].start == (1, 1, 2)
    assert min(math.dist(*pair) for pair in combinations(places, 2)) > 0.85
    assert max(math.dist(place, (1, 1)) for place in places) < 3
    assert shapely.distance(staged.map.free.boundary, shapely.points(places)).min() > 0.3


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"robots": "ant"}, "list of plain names"),
        ({"robots": "[<ant>]"}, "list of plain names"),
        ({"robots": "[ant, ant]"}, "several robots are named"),
        ({"starts": "1,1 2,2"}, "2 starts for 3 robots"),
        ({"speed": "fast"}, "speed is 'fast'"),
        ({"turn_rate": "inf"}, "finite turn rate"),
        ({"object": "99,99"}, "off the map"),
    ],
)
def test_bad_argument_is_named(given, cause):
    with pytest.raises(InputError, match=cause):
        scenario(**given)


def test_nav2_is_told_of_walls_that_have_gone_but_not_of_new_boxes():
    today = str(ROOT / "examples" / "arena_today.wkt")
    staged = scenario("arena.yaml", world=today, robots="[ant]", starts="1,1")
    door_and_box = np.transpose([(3.0, 7.6), (2.8, 5.2)])
    assert shapely.contains_xy(staged.map.free, *door_and_box).tolist() == [True, False]
    assert shapely.contains_xy(staged.known_map.free, *door_and_box).tolist() == [True, True]
