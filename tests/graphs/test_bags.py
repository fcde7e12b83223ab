import pytest
import shapely

from graph_builder.errors import InputError
from graph_builder.reading import read_map
from mgsp.cli.main import main
from mgsp.path_files import read_paths
from search_sim.staging.stage import earliest_start
from tests.bags import growing_corridor, write_bag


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
@pytest.mark.parametrize("kept", [0, 0.3, 0.7])
def test_truncated_bag_is_refused_by_name(tmp_path, name, storage, kept):
    bag = write_bag(tmp_path / name, {"/map": growing_corridor()}, storage=storage)
    (file,) = bag.glob("run.*") if bag.is_dir() else [bag]
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    with pytest.raises(InputError, match=f"{name}: not a readable bag"):
        read_map(bag)


def test_what_a_bag_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match=r"without metadata\.yaml"):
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
