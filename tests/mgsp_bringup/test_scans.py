"""Searches in Gazebo, on real Nav2, whose lidars correct the map or make it."""

import math

import numpy as np
import pytest
import shapely
import yaml
from nav_msgs.msg import OccupancyGrid

import mgsp
from graph_builder.maps.formats.bags import grid_of
from mgsp_base.ros.qos import LATCHED
from tests.conftest import ROOT
from tests.mgsp_bringup.test_nav2 import ARENA, GAZEBO, ROBOTS, Watch

pytestmark = [pytest.mark.launch, pytest.mark.nav2, pytest.mark.gazebo]
TODAY = ROOT / "examples" / "arena_today.wkt"
# In a room that the arena's map lacks.
IN_THE_NEW_ROOM = 4.6, 9.6


def search(probe, launch, robots=ROBOTS, **arguments):
    """Return the last status and the true paths of a search in which nobody touches anything."""
    watch = Watch(probe, "gazebo", robots)
    launch("gazebo.launch.py", robots=f"[{', '.join(robots)}]", time_limit=2, **GAZEBO, **arguments)
    status, paths = watch.ending(), list(watch.paths.values())
    world = mgsp.read_map(arguments["world"])
    room = min(world.free.boundary.distance(shapely.LineString(path)) for path in paths)
    team = [
        mgsp.Robot(name=name, start=path[0], sensor_range=arguments["sensor_range"])
        for name, path in watch.paths.items()
    ]
    coverage = mgsp.evaluate(world, team, paths, margin=0.1).coverage
    print(
        f"\n{status.outcome} {status.reason} after {status.time:.0f} s; coverage "
        f"{status.coverage:.4f} stated and {coverage:.4f} true; robots {watch.separation:.2f} m "
        f"apart and {room:.2f} m from walls at the least"
    )
    assert room > 0.22
    assert status.outcome != "exhausted" or coverage > 0.99
    return status, paths


def assert_found(place, status, paths, reach=ARENA["sensor_range"]):
    assert status.outcome == "found"
    assert min(math.dist(path[-1], place) for path in paths) < reach + 0.1


def test_two_robots_find_an_object_behind_a_box_that_the_map_lacks(probe, launch, tmp_path):
    # By the map, the object is in sight from the starts.
    hall, box, place = shapely.box(0, 0, 9, 6), shapely.box(2.5, 1.5, 3.1, 4.5), (3.4, 3)
    (tmp_path / "map.wkt").write_text(hall.wkt)
    (tmp_path / "world.wkt").write_text((hall - box).wkt)
    maps = probe.listen(OccupancyGrid, "corrected_map", LATCHED)
    files = {name: tmp_path / f"{name}.wkt" for name in ("map", "world")}
    ending = search(probe, launch, starts="1,2.4 1,3.6", sensor_range=3, object="3.4,3", **files)
    assert_found(place, *ending, reach=3)
    assert grid_of(maps[-1]).values_at(np.array([(2.57, 3), (2.2, 3)])).tolist() == [100, 0]


@pytest.mark.parametrize("localization", ["ground_truth", "amcl"])
def test_two_robots_see_all_of_a_changed_building(probe, launch, localization):
    status, _ = search(probe, launch, world=TODAY, localization=localization, **ARENA)
    assert status.outcome == "exhausted"


def test_nav2_drives_through_a_new_door_on_the_corrected_map(probe, launch, tmp_path):
    shipped = yaml.safe_load((ROOT / "ros2_ws/src/mgsp_bringup/config/nav2.yaml").read_text())
    walls = shipped["global_costmap"]["global_costmap"]["ros__parameters"]["walls"]
    walls["map_topic"] = "/corrected_map"
    (tmp_path / "own.yaml").write_text(yaml.safe_dump(shipped))
    own = {"params_file": tmp_path / "own.yaml", "object": "{},{}".format(*IN_THE_NEW_ROOM)}
    assert_found(IN_THE_NEW_ROOM, *search(probe, launch, world=TODAY, **ARENA, **own))


def test_two_robots_find_an_object_with_no_map(probe, launch):
    own = {"explore": True, "object": "{},{}".format(*IN_THE_NEW_ROOM)}
    assert_found(IN_THE_NEW_ROOM, *search(probe, launch, world=TODAY, **ARENA, **own))


@pytest.mark.slam
def test_one_robot_sees_all_on_the_maps_of_slam_toolbox(probe, launch):
    own = {"slam": True, "starts": "3.7,5.4,1", "sensor_range": 3}
    status, _ = search(probe, launch, ["robot1"], world=TODAY, **ARENA | own)
    assert status.outcome == "exhausted"
