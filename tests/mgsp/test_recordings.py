import numpy as np
import pytest
import shapely
from rosbags import rosbag2
from rosbags.typesys import Stores, get_typestore

import mgsp
from mgsp.results.recordings import read_recording
from mgsp_planner.model.search_description import SearchDescription

STORE = get_typestore(Stores.ROS2_JAZZY)
TEXT, POSE = "std_msgs/msg/String", "geometry_msgs/msg/PoseStamped"
NAMES = ["ant", "bee"]


def pose_message(stamp, x):
    types = STORE.types
    time = types["builtin_interfaces/msg/Time"](int(stamp), round(stamp % 1 * 1e9))
    pose = types["geometry_msgs/msg/Pose"](
        types["geometry_msgs/msg/Point"](x, 1, 0), types["geometry_msgs/msg/Quaternion"](0, 0, 0, 1)
    )
    return types[POSE](types["std_msgs/msg/Header"](time, "map"), pose)


def record(folder, poses):
    """Write a search that began at 100 s, with its (name, stamp, x) in the order given."""
    robots = [mgsp.Robot(name=name, start=(1, 1)) for name in NAMES]
    text = SearchDescription(mgsp.Map(shapely.box(0, 0, 20, 2)), robots, 100.0, 5.0).to_text()
    with rosbag2.Writer(folder, version=8) as bag:
        topics = {
            name: bag.add_connection(f"/{name}/search_pose", POSE, typestore=STORE)
            for name in NAMES
        }
        briefing = bag.add_connection("/search_briefing", TEXT, typestore=STORE)
        bag.write(briefing, 1, STORE.serialize_cdr(STORE.types[TEXT](text), TEXT))
        for number, (name, stamp, x) in enumerate(poses):
            bag.write(topics[name], 2 + number, STORE.serialize_cdr(pose_message(stamp, x), POSE))
    return folder


@pytest.mark.parametrize("burst", [1, 5, 20])
def test_times_do_not_depend_on_how_the_recorder_took_turns(tmp_path, burst):
    seconds = np.arange(20) / 2
    poses = [
        (name, 100 + time, 1 + time / 2)
        for first in range(0, 20, burst)
        for name in NAMES
        for time in seconds[first : first + burst]
    ]
    for path in read_recording(record(tmp_path / "bag", poses))[1]:
        assert path[:, 2] == pytest.approx(seconds)


def test_time_goes_on_where_the_clock_was_set_back(tmp_path):
    stamps = [100, 100.5, 101, 7, 7.5, 8]
    poses = [(name, stamp, 1 + at / 10) for at, stamp in enumerate(stamps) for name in NAMES]
    for path in read_recording(record(tmp_path / "bag", poses))[1]:
        assert path[:, 2] == pytest.approx([0, 0.5, 1, 1, 1.5, 2])
        assert path[:, 0] == pytest.approx(1 + np.arange(6) / 10)
