"""Reads recordings with no ROS installed: rosbag2 as sqlite3 or MCAP, and ROS 1 bags."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.maps.grid import Grid
from mgsp_base.errors import InputError, naming_file
from mgsp_base.pose import yaw_of

GRID_TYPE = "nav_msgs/msg/OccupancyGrid"
_SUFFIXES = (".bag", ".db3", ".mcap")
_METADATA = "metadata.yaml"


class Entry(NamedTuple):
    """A `message`, and the `time` in seconds at which it was recorded on its `topic`."""

    topic: str
    time: float
    message: Any


def is_bag(path: Path) -> bool:
    """Tell whether `path` is named like a bag, a bag's folder, or one of the files in that."""
    return path.is_dir() or path.name == _METADATA or path.suffix.lower() in _SUFFIXES


def entries(path: Path, wanted: Callable[[str, str], bool]) -> Iterator[Entry]:
    """Yield in order the messages whose topic and type, a standard one, are `wanted`."""
    from rosbags.typesys import Stores, get_typestore

    # The bag's own definitions stay unread, since one that cannot be parsed would spoil them all.
    is_ros1 = _is_ros1(path)
    types = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
    deserialize = types.deserialize_ros1 if is_ros1 else types.deserialize_cdr
    with _opened(path) as reader:
        connections = [it for it in reader.connections if wanted(it.topic, it.msgtype)]
        for connection, stamp, raw in reader.messages(connections) if connections else ():
            yield Entry(connection.topic, stamp / 1e9, deserialize(raw, connection.msgtype))


def map_entries(path: Path, topic: str | None = None) -> Iterator[Entry]:
    """Yield the grids on `topic`, which may be left out if there is only one."""
    with _opened(path) as reader:
        topics = sorted(
            {it.topic for it in reader.connections if it.msgtype == GRID_TYPE and it.msgcount}
        )
    chosen = [name for name in topics if topic is None or name.lstrip("/") == topic.lstrip("/")]
    with naming_file(path):
        if not topics:
            raise InputError("it holds no OccupancyGrid; record the map's topic too")
        if len(chosen) != 1:
            cause = "it has several grids" if topic is None else f"it has no grid on {topic}"
            raise InputError(f"{cause}; which is the map? Give the topic: {', '.join(topics)}")
    yield from entries(path, lambda name, kind: name == chosen[0] and kind == GRID_TYPE)


def last_map(path: Path, topic: str | None = None) -> Grid:
    """Return the last grid on `topic`."""
    last = None
    for entry in map_entries(path, topic):
        last = entry.message
    with naming_file(path):
        if last is None:
            raise InputError("its maps are missing, although its metadata counts some; reindex it")
        return grid_of(last)


def grid_of(message: Any) -> Grid:
    """Return the cells of an OccupancyGrid, from a bag or from ROS."""
    info = message.info
    if len(message.data) != info.height * info.width:
        raise InputError(
            f"the grid of {info.width} by {info.height} cells has {len(message.data)} values; "
            "give one for each cell"
        )
    cells = np.asarray(message.data).reshape(info.height, info.width)
    # The field has single precision, in which 0.05 is 0.0500000007.
    resolution = float(f"{info.resolution:.7g}")
    left, bottom, turn = info.origin.position.x, info.origin.position.y, info.origin.orientation
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    yaw = yaw_of(x, y, z, w)
    if x * x + y * y > w * w + z * z:
        # The grid is upside down, so its rows lie to the right of that axis.
        cells, height = cells[::-1], info.height * resolution
        left, bottom = left + height * math.sin(yaw), bottom - height * math.cos(yaw)
    return Grid(cells, resolution, (left, bottom, yaw))


def _is_ros1(path: Path) -> bool:
    return path.suffix.lower() == ".bag" and not path.is_dir()


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    # This takes long to import, and most maps are not in bags.
    from graph_builder.maps.formats.bag_storage import open_storage

    with naming_file(path):
        if not path.exists():
            raise InputError("there is no such file; check the path")
        if path.is_dir() and not (path / _METADATA).exists():
            raise InputError(f"a folder without {_METADATA}; give a file in it, or a bag's folder")
        source = path.parent if path.name == _METADATA else path
        try:
            with open_storage(source, is_ros1=_is_ros1(path)) as reader:
                yield reader
        except InputError:
            raise
        except Exception as error:  # Each storage and compression library has errors of its own.
            raise InputError(
                f"not a readable bag ({error!s:.200}); check that it is whole"
            ) from None
