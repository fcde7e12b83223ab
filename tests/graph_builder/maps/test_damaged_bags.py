"""Bags as they are after a power cut, a reindex, a compression or a split."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest
import zstandard
from mcap.reader import make_reader
from mcap.writer import CompressionType, IndexType, Writer

from graph_builder.maps.formats.bags import entries
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from tests.support.bags import GRID, growing_corridor, serialised_grid, write_bag

STORAGES = ["SQLITE3", "MCAP"]


def bag_file(folder, storage, grids=None):
    name = "old.bag" if storage == "ROS1" else "bag"
    grids = {"/map": growing_corridor() if grids is None else grids}
    bag = write_bag(folder / name, grids, storage="MCAP" if storage == "ROS1" else storage)
    return bag if bag.is_file() else next(file for file in bag.iterdir() if file.suffix != ".yaml")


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
    packed.write_bytes(zstandard.compress(plain.read_bytes()))
    plain.unlink()
    assert read_map(packed).free.area == read_map(packed.parent).free.area == 60


def write_mcap(file, *, encoding="ros2msg", pack=bytes, **options):
    """Write grids of 1 to 6 columns, each in a chunk of its own, between another topic's."""
    with file.open("wb") as stream:
        writer = Writer(stream, chunk_size=1, **options)
        writer.start("ros2")
        grids = writer.register_channel("/map", "cdr", writer.register_schema(GRID, "ros2msg", b""))
        kind = writer.register_schema("maker/msg/Other", encoding, b"")
        other = writer.register_channel("/other", "cdr", kind)
        for width in range(1, 7):
            writer.add_message(other, width, bytes(8), width)
            raw = serialised_grid(np.full((2, width), width, np.int8))
            writer.add_message(grids, width, pack(raw), width)
        writer.finish()
    return file


def widths_in(bag):
    grids = [entry.message for entry in entries(bag, lambda _, kind: kind == GRID)]
    assert all(list(grid.data) == [grid.info.width] * 2 * grid.info.width for grid in grids)
    return [grid.info.width for grid in grids]


NO_SUMMARY = {
    "index_types": IndexType.NONE,
    "repeat_channels": False,
    "repeat_schemas": False,
    "use_statistics": False,
    "use_summary_offsets": False,
}


@pytest.mark.parametrize("encoding", ["ros2msg", "unknown"])
@pytest.mark.parametrize(
    "options",
    [
        *({"compression": compression} for compression in CompressionType),
        {"use_chunking": False},
        {"pack": zstandard.compress},
        {"repeat_schemas": False, "repeat_channels": False},
        NO_SUMMARY,
    ],
)
def test_whole_mcap_of_any_layout_is_read_without_a_warning(tmp_path, caplog, encoding, options):
    file = write_mcap(tmp_path / "run.mcap", encoding=encoding, **options)
    assert widths_in(file) == [1, 2, 3, 4, 5, 6]
    assert not caplog.text


@pytest.mark.parametrize("compression", CompressionType)
def test_mcap_cut_anywhere_gives_its_whole_chunks_or_the_repair(tmp_path, caplog, compression):
    whole = write_mcap(tmp_path / "whole.mcap", compression=compression)
    with whole.open("rb") as stream:
        chunks = make_reader(stream).get_summary().chunk_indexes[1::2]
    ends = [chunk.chunk_start_offset + chunk.chunk_length for chunk in chunks]
    content, cut = whole.read_bytes(), tmp_path / "cut.mcap"
    for size in {*range(20, ends[0] - 200, 13), *range(ends[0], len(content), 13), *ends}:
        cut.write_bytes(content[:size])
        caplog.clear()
        if count := sum(end <= size for end in ends):
            assert widths_in(cut) == list(range(1, count + 1))
            assert "`mcap recover cut.mcap -o recovered.mcap`" in caplog.text
        else:
            with pytest.raises(InputError, match=r"mcap recover cut\.mcap"):
                widths_in(cut)


def test_cut_ros1_bag_is_refused_with_its_repair(tmp_path):
    cut = tmp_path / "cut.bag.active"
    cut.write_bytes(bag_file(tmp_path, "ROS1").read_bytes()[:-300])
    with pytest.raises(InputError, match=r"`rosbag reindex cut\.bag\.active`"):
        read_map(cut)


def test_messages_in_the_journal_of_a_killed_recorder_are_read(tmp_path):
    file = bag_file(tmp_path, "SQLITE3", [np.full((2, 1), 1, np.int8)])
    with closing(sqlite3.connect(file)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        raw = serialised_grid(np.full((2, 2), 2, np.int8))
        database.execute("INSERT INTO messages VALUES (2, 1, 2000000000, ?)", [raw])
        database.commit()
        killed = shutil.copytree(file.parent, tmp_path / "killed")
    before = {part: part.read_bytes() for part in killed.iterdir()}
    assert raw not in before[killed / file.name]
    assert widths_in(killed) == [1, 2]
    assert {part: part.read_bytes() for part in killed.iterdir()} == before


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
