"""Reads recordings with no ROS installed: rosbag2 as sqlite3 or MCAP, and ROS 1 bags."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.maps.grid import Grid
from mgsp_base.errors import InputError, naming_file
from mgsp_base.notices import counted, notify
from mgsp_base.pose import yaw_of

GRID_TYPE = "nav_msgs/msg/OccupancyGrid"
_SUFFIXES = (".bag", ".db3", ".mcap", ".bag.active", ".db3.zstd", ".mcap.zstd")
_METADATA = "metadata.yaml"
# The fields of what detectors publish, from Humble on. The library does not know these types.
_VISION_MSGS = {
    "Point2D": "float64 x; float64 y",
    "Pose2D": "Point2D position; float64 theta",
    "BoundingBox2D": "Pose2D center; float64 size_x; float64 size_y",
    "BoundingBox3D": "geometry_msgs/Pose center; geometry_msgs/Vector3 size",
    "ObjectHypothesis": "string class_id; float64 score",
    "ObjectHypothesisWithPose": "ObjectHypothesis hypothesis; "
    "geometry_msgs/PoseWithCovariance pose",
    "Detection2D": "std_msgs/Header header; ObjectHypothesisWithPose[] results; "
    "BoundingBox2D bbox; string id",
    "Detection2DArray": "std_msgs/Header header; Detection2D[] detections",
    "Detection3D": "std_msgs/Header header; ObjectHypothesisWithPose[] results; "
    "BoundingBox3D bbox; string id",
    "Detection3DArray": "std_msgs/Header header; Detection3D[] detections",
}


class Entry(NamedTuple):
    """A `message`, and the `time` in seconds at which it was recorded on its `topic`."""

    topic: str
    time: float
    message: Any


def is_bag(path: Path) -> bool:
    """Tell whether `path` is named like a bag, a bag's folder, or one of the files in that."""
    return path.is_dir() or path.name == _METADATA or path.name.lower().endswith(_SUFFIXES)


def entries(path: Path, wanted: Callable[[str, str], bool]) -> Iterator[Entry]:
    """Yield in order the messages that are `wanted`, of standard types and of vision_msgs."""
    # This takes long to import, and most maps are not in bags.
    from graph_builder.maps.formats.bag_storage import read_records, storage_files

    if not path.exists():
        raise InputError("there is no such file; check the path")
    files, unreadable = storage_files(path.parent if path.name == _METADATA else path), 0
    for topic, kind, stamp, raw, is_ros1 in read_records(files, wanted):
        try:
            message = _deserializer(is_ros1)(raw, kind)
        except Exception:  # The errors of rosbags depend on where the bytes stop making sense.
            unreadable += 1
        else:
            yield Entry(topic, stamp / 1e9, message)
    if unreadable:
        notify(f"passing over {counted(unreadable, 'message')} that cannot be decoded")


def map_entries(path: Path, topic: str | None = None) -> Iterator[Entry]:
    """Yield the whole grids on `topic`, which may be left out if there is only one."""
    chosen = _last_entry(path, topic).topic
    yield from filter(_is_whole, entries(path, lambda *it: it == (chosen, GRID_TYPE)))


def last_map(path: Path, topic: str | None = None) -> Grid:
    """Return the last whole grid on `topic`."""
    return grid_of(_last_entry(path, topic).message)


def _last_entry(path: Path, topic: str | None) -> Entry:
    last: dict[str, Entry] = {}
    later: Counter[str] = Counter()
    with naming_file(path):
        for entry in entries(path, lambda _, kind: kind == GRID_TYPE):
            later[entry.topic] += 1
            if _is_whole(entry):
                last[entry.topic], later[entry.topic] = entry, 0
        chosen = [name for name in later if _is_named(name, topic)]
        if not later:
            raise InputError("it holds no OccupancyGrid; record the map's topic too")
        if len(chosen) != 1:
            cause = "it has several grids" if topic is None else f"it has no grid on {topic}"
            topics = ", ".join(sorted(later))
            raise InputError(f"{cause}; which is the map? Give the topic: {topics}")
        if chosen[0] not in last:
            raise InputError(f"every grid on {chosen[0]} lacks some or all of its cells")
        if count := later[chosen[0]]:
            notify(f"passing over its last {counted(count, 'grid')}, with cells missing")
    return last[chosen[0]]


def _is_whole(entry: Entry) -> bool:
    return 0 < len(entry.message.data) == entry.message.info.height * entry.message.info.width


def _is_named(name: str, topic: str | None) -> bool:
    return topic is None or name.lstrip("/") == topic.lstrip("/")


@cache
def _deserializer(is_ros1: bool) -> Callable[[bytes, str], Any]:
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    # The bag's own definitions stay unread, since one that cannot be parsed would spoil them all.
    types = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
    for name, fields in () if is_ros1 else _VISION_MSGS.items():
        types.register(get_types_from_msg(fields.replace("; ", "\n"), f"vision_msgs/msg/{name}"))
    return types.deserialize_ros1 if is_ros1 else types.deserialize_cdr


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
