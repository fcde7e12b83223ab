import sqlite3
from contextlib import closing

import numpy as np
import pytest
import shapely
from scipy.spatial.transform import Rotation

from graph_builder.maps.reading import read_map
from mgsp.cli.main import main
from mgsp.results.path_files import read_paths
from mgsp_base.errors import InputError
from search_sim.launch_scenario import earliest_start
from tests.support.bags import growing_corridor, write_bag


@pytest.mark.parametrize(
    ("name", "storage", "within"),
    [
        ("run", "SQLITE3", ""),
        ("run", "SQLITE3", "metadata.yaml"),
        ("run", "SQLITE3", "run.db3"),
        ("run", "MCAP", ""),
        ("run", "MCAP", "run.mcap"),
        ("run.bag", "SQLITE3", ""),
    ],
)
def test_last_map_of_any_kind_of_bag_is_read(tmp_path, name, storage, within):
    bag = write_bag(tmp_path / name, {"/map": growing_corridor()}, storage=storage)
    assert read_map(bag / within).free.equals(shapely.box(0, 0, 30, 2))


SERVICE_EVENT = ("std_srvs/srv/SetBool_Event", "bool data\n---\nbool success\nstring message\n")
INCOMPLETE = ("maker/msg/Incomplete", "maker/Missing part\n")
CONFLICTING = ("std_msgs/msg/Header", "int8 unlike_the_standard_one\n")


@pytest.mark.parametrize(
    ("name", "storage", "other"),
    [
        ("run", "SQLITE3", SERVICE_EVENT),
        ("run", "MCAP", SERVICE_EVENT),
        ("run", "MCAP", INCOMPLETE),
        ("run", "SQLITE3", CONFLICTING),
        ("run.bag", "MCAP", INCOMPLETE),
    ],
)
def test_the_type_of_another_topic_does_not_matter(tmp_path, name, storage, other):
    bag = write_bag(tmp_path / name, {"/map": growing_corridor()}, storage=storage, others=[other])
    assert read_map(bag).free.equals(shapely.box(0, 0, 30, 2))


@pytest.mark.parametrize("storage", ["SQLITE3", "MCAP"])
def test_a_type_whose_definition_the_recorder_lacked_does_not_matter(tmp_path, storage):
    other = ("maker/action/Dock_FeedbackMessage", "=" * 80 + "\nIDL: ")
    bag = write_bag(tmp_path / "run", {"/map": growing_corridor()}, storage=storage, others=[other])
    (file,) = bag.glob("run.*")
    if storage == "MCAP":
        assert b"ros2idl" in file.read_bytes()
        file.write_bytes(file.read_bytes().replace(b"ros2idl", b"unknown"))
    else:
        with closing(sqlite3.connect(file)) as database, database:
            change = "UPDATE message_definitions SET encoding = 'unknown' WHERE topic_type = ?"
            assert database.execute(change, other[:1]).rowcount == 1
    assert read_map(bag).free.area == read_map(file).free.area == 60


@pytest.mark.parametrize(
    "angles", [(40, 0, 0), (40, 20, 25), (-130, -15, 30), (40, 0, 180), (0, 180, 0)], ids=str
)
def test_tilted_grid_is_laid_flat_along_its_x_axis(tmp_path, angles):
    turn = Rotation.from_euler("ZYX", angles, degrees=True)
    cells = np.full((4, 9), 100, dtype=np.int8)
    cells[0, 5:] = 0
    bag = write_bag(tmp_path / "run", {"/map": [cells]}, turn=turn.as_quat())
    along, across, _ = turn.apply(np.eye(3))[:, :2]
    along /= np.linalg.norm(along)
    left = np.array([-along[1], along[0]])
    middle = 7 * along + 0.5 * left * np.sign(left @ across)
    assert read_map(bag).free.centroid.coords[0] == pytest.approx(tuple(middle), abs=1e-3)


def test_with_several_grids_one_must_be_named(tmp_path):
    small, middle, _ = growing_corridor()
    bag = write_bag(tmp_path / "run", {"/a/map": [small], "/b/map": [middle], "/unused": []})
    with pytest.raises(InputError, match=r"run: .*which is the map\? .*: /a/map, /b/map$"):
        read_map(bag)
    with pytest.raises(InputError, match="no grid on /c"):
        read_map(bag, topic="/c")
    assert read_map(bag, topic="b/map").free.area == 20


@pytest.mark.parametrize(
    ("name", "storage"), [("run", "SQLITE3"), ("run", "MCAP"), ("run.bag", "MCAP")]
)
@pytest.mark.parametrize("kept", [0, 0.3])
def test_bag_that_ends_before_its_first_map_is_refused_by_name(tmp_path, name, storage, kept):
    bag = write_bag(tmp_path / name, {"/map": growing_corridor()}, storage=storage)
    (file,) = bag.glob("run.*") if bag.is_dir() else [bag]
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    with pytest.raises(InputError, match=f"{name}: not a readable bag"):
        read_map(bag)


def test_what_a_bag_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a folder without a \.db3"):
        read_map(tmp_path)
    with pytest.raises(InputError, match="no OccupancyGrid"):
        read_map(write_bag(tmp_path / "empty", {}))
    with pytest.raises(InputError, match="no search_briefing"):
        read_paths(write_bag(tmp_path / "maps", {"/map": growing_corridor()}))


@pytest.mark.parametrize(("radius", "lowest", "highest"), [(0.2, 12, 13), (0.7, 10, 20)])
def test_replay_starts_where_the_robot_first_fits(tmp_path, radius, lowest, highest):
    x, _ = earliest_start(write_bag(tmp_path / "run", {"/map": growing_corridor()}), None, radius)
    assert lowest + radius < x < highest - radius


@pytest.mark.parametrize(
    ("bag", "options", "cells"),
    [
        ("map_data_open", [], 1520),
        ("base_cmaps.bag", ["--topic", "/move_base/local_costmap/costmap"], 137),
    ],
)
def test_public_bags_plan(data, bag, options, cells, capsys):
    bag = data / "bags" / bag
    assert read_map(bag, topic=(options or [None])[-1]).free.area >= cells * 0.05**2 - 1e-6
    with pytest.raises(SystemExit) as ending:
        main(["plan", str(bag), "--iterations", "1", *options])
    assert not ending.value.code
    assert "Expected time" in capsys.readouterr().out
