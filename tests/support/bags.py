"""Writes bags of grids, in each kind of storage."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

GRID = "nav_msgs/msg/OccupancyGrid"


def growing_corridor():
    """Three maps, in cells of 1 m, of a corridor 30 m long. The first is beside its middle."""
    grids = np.full((3, 2, 30), -1, dtype=np.int8)
    grids[0, :, 12], grids[1, :, 10:20], grids[2] = 0, 0, 0
    return list(grids)


def write_bag(path, grids_by_topic, period=1, storage="SQLITE3", turn=(0, 0, 0, 1), others=()):
    """`turn` is the quaternion of each origin, and `others` are further types with definitions."""
    old = path.suffix == ".bag"
    store = get_typestore(Stores.ROS1_NOETIC if old else Stores.ROS2_JAZZY)
    serialise = store.serialize_ros1 if old else store.serialize_cdr
    plugin = rosbag2.StoragePlugin[storage]
    with (
        rosbag1.Writer(path)
        if old
        else rosbag2.Writer(path, version=8, storage_plugin=plugin) as bag
    ):
        for number, (kind, definition) in enumerate(others):
            digest = {"md5sum": "0" * 32} if old else {"rihs01": "RIHS01_" + "0" * 64}
            other = bag.add_connection(f"/other{number}", kind, msgdef=definition, **digest)
            bag.write(other, 1, bytes(8))
        for topic, grids in grids_by_topic.items():
            connection = bag.add_connection(topic, GRID, typestore=store)
            for number, cells in enumerate(grids):
                stamp = int((1 + number * period) * 1e9)
                message = _message(store.types, cells, old, turn)
                bag.write(connection, stamp, serialise(message, GRID))
    return path


def serialised_grid(cells):
    store = get_typestore(Stores.ROS2_JAZZY)
    return bytes(store.serialize_cdr(_message(store.types, cells, False, (0, 0, 0, 1)), GRID))


def _message(types, cells, old, turn):
    time = types["builtin_interfaces/msg/Time"](0, 0)
    origin = types["geometry_msgs/msg/Pose"](
        types["geometry_msgs/msg/Point"](0, 0, 0), types["geometry_msgs/msg/Quaternion"](*turn)
    )
    info = types["nav_msgs/msg/MapMetaData"](time, 1.0, *cells.shape[::-1], origin)
    return types[GRID](types["std_msgs/msg/Header"](*[0] * old, time, "map"), info, cells.ravel())
