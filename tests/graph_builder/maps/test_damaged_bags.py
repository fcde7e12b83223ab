"""Bags as they are after a power cut, a reindex, a compression or a split."""

import shutil

import numpy as np
import pytest

from graph_builder.maps.formats.bag_records import zstd
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from tests.support.bags import growing_corridor, write_bag

STORAGES = ["SQLITE3", "MCAP"]


def bag_file(folder, storage, grids=None):
    name = "old.bag" if storage == "ROS1" else "bag"
    grids = {"/map": growing_corridor() if grids is None else grids}
    bag = write_bag(folder / name, grids, storage="MCAP" if storage == "ROS1" else storage)
    return bag if bag.is_file() else next(it for it in bag.iterdir() if it.suffix != ".yaml")


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize("metadata", [None, "", "rosbag2_bagfile_information: {version: 5}"])
def test_metadata_is_not_needed(tmp_path, storage, metadata):
    file = bag_file(tmp_path, storage).parent / "metadata.yaml"
    file.unlink() if metadata is None else file.write_text(metadata)
    assert read_map(file.parent).free.area == 60


@pytest.mark.parametrize("storage", STORAGES)
def test_compressed_file_is_read_by_itself_and_by_its_folder(tmp_path, storage):
    plain = bag_file(tmp_path, storage)
    packed = plain.with_name(f"{plain.name}.zstd")
    packed.write_bytes(zstd.compress(plain.read_bytes()))
    plain.unlink()
    assert read_map(packed).free.area == read_map(packed.parent).free.area == 60


@pytest.mark.parametrize(("storage", "repair"), [("MCAP", "mcap recover"), ("ROS1", "reindex")])
def test_file_cut_anywhere_gives_its_last_whole_map_or_the_repair(tmp_path, storage, repair):
    # Runs of zeros would be found all over the file.
    grids = [np.where(grid, grid, np.int8(7)) for grid in growing_corridor()]
    file = bag_file(tmp_path, storage, grids)
    content, cut = (
        file.read_bytes(),
        tmp_path / f"cut{file.suffix}{'.active' * (storage == 'ROS1')}",
    )
    ends = [content.index(grid.tobytes()) + grid.size for grid in grids]
    for size in {*range(20, len(content), 97), *ends, *(end - 1 for end in ends)}:
        cut.write_bytes(content[:size])
        if whole := sum(end <= size for end in ends):
            assert read_map(cut).free.area == [2, 20, 60][whole - 1]
        else:
            with pytest.raises(InputError, match=repair):
                read_map(cut)


@pytest.mark.parametrize("storage", STORAGES)
def test_split_bag_gives_the_last_map_of_all_its_files(tmp_path, storage, caplog):
    (split := tmp_path / "split").mkdir()
    for number in range(12):
        grids = [np.zeros((2, number + 1), np.int8)] * (number < 11)
        (part := tmp_path / str(number)).mkdir()
        file = bag_file(part, storage, grids)
        shutil.move(file, split / f"run_{number}{file.suffix}")
    assert read_map(split).free.area == 2 * 11
    assert read_map(split / f"run_3{file.suffix}").free.area == 2 * 4
    assert "not the last file of a split bag" in caplog.text
