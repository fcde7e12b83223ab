"""A drive past an object whose table is known by counting, and the messages of its bag.

A robot drives from 4.5 m to 0.5 m of the object in two minutes, turns round in two seconds, and
drives back. Its detector reports the object in every frame within 2 m, and in no other.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from rosbags import rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

from tests.conftest import ROOT

OBJECT = 5.0, 1.0
BEGINNING = 1000.0
# On the way there, 15 s lie within 1 m and 30 s from 1 to 2 m. n hits of n count as n of n + 1.
TABLE = ((0.75, round(15 / 16, 3)), (1.5, round(30 / 31, 3)))
OPTICAL = Rotation.from_quat((-0.5, 0.5, -0.5, 0.5))
_VISION = ROOT / "ros2_ws" / "environment" / "stand_ins" / "vision_msgs" / "msg"


class Moment(NamedTuple):
    """The robot's place at a time, the yaw of its sensor, and whether that has the object."""

    time: float
    x: float
    y: float
    yaw: float
    distance: float
    is_hit: bool


def moments(*, back=False):
    """Return two moments a second of the way there, and on request of a camera's way `back`."""
    seconds = np.arange(0, 242.1 if back else 120.1, 0.5)
    distances = np.interp(seconds, (0, 120, 122, 242), (4.5, 0.5, 0.5, 4.5))
    yaws = np.interp(seconds, (120, 122), (0, math.pi))
    return [
        Moment(BEGINNING + second, OBJECT[0] - far, OBJECT[1], yaw, far, 75 <= second < 120)
        for second, far, yaw in zip(seconds, distances, yaws, strict=True)
    ]


def turn(yaw):
    return Rotation.from_euler("z", yaw)


@cache
def _store():
    store = get_typestore(Stores.ROS2_JAZZY)
    for file in _VISION.iterdir():
        store.register(get_types_from_msg(file.read_text(), f"vision_msgs/msg/{file.stem}"))
    return store


def _new(name, *fields):
    return _store().types[name.replace("/", "/msg/")](*fields)


def _header(time, frame):
    stamp = _new("builtin_interfaces/Time", int(time), round(time % 1 * 1e9))
    return _new("std_msgs/Header", stamp, frame)


def _quaternion(rotation):
    return _new("geometry_msgs/Quaternion", *(turn(0) if rotation is None else rotation).as_quat())


def _pose(place, rotation=None):
    return _new("geometry_msgs/Pose", _new("geometry_msgs/Point", *place), _quaternion(rotation))


def link(time, parent, child, x=0, y=0, rotation=None):
    parts = _new("geometry_msgs/Vector3", x, y, 0), _quaternion(rotation)
    stamped = _header(time, parent), child, _new("geometry_msgs/Transform", *parts)
    return _new("tf2_msgs/TFMessage", [_new("geometry_msgs/TransformStamped", *stamped)])


def odometry(time, parent, child, x, y, rotation=None):
    pose = _new("geometry_msgs/PoseWithCovariance", _pose((x, y, 0), rotation), np.zeros(36))
    still = _new("geometry_msgs/Twist", *[_new("geometry_msgs/Vector3", 0, 0, 0)] * 2)
    twist = _new("geometry_msgs/TwistWithCovariance", still, np.zeros(36))
    return _new("nav_msgs/Odometry", _header(time, parent), child, pose, twist)


def point(time, frame, place):
    parts = _header(time, frame), _new("geometry_msgs/Point", *place)
    return _new("geometry_msgs/PointStamped", *parts)


def _result(name, score, place=(0, 0, 0)):
    hypothesis = _new("vision_msgs/ObjectHypothesis", name, score)
    pose = _new("geometry_msgs/PoseWithCovariance", _pose(place), np.zeros(36))
    return _new("vision_msgs/ObjectHypothesisWithPose", hypothesis, pose)


def box(time, frame, centre, place=(0, 0, 0)):
    """Return a cup with the `centre` of its box, and the `place` of its hypothesis."""
    size = _new("geometry_msgs/Vector3", 1, 1, 1)
    bounds = _new("vision_msgs/BoundingBox3D", _pose(centre), size)
    cup = _new("vision_msgs/Detection3D", _header(0, ""), [_result("cup", 0.9, place)], bounds, "")
    return _new("vision_msgs/Detection3DArray", _header(time, frame), [cup])


def rectangles(time, frame, scores):
    """Return a 2D detection for each class in `scores`."""
    centre = _new("vision_msgs/Pose2D", _new("vision_msgs/Point2D", 320, 240), 0)
    bounds = _new("vision_msgs/BoundingBox2D", centre, 10, 10)
    found = [
        _new("vision_msgs/Detection2D", _header(0, ""), [_result(name, score)], bounds, "")
        for name, score in scores.items()
    ]
    return _new("vision_msgs/Detection2DArray", _header(time, frame), found)


def write_messages(bag, messages):
    """Write a topic, a time of recording and a message for each of the `messages`."""
    with rosbag2.Writer(bag, version=8) as writer:
        kinds = {topic: message.__msgtype__ for topic, _, message in messages}
        connections = {
            topic: writer.add_connection(topic, kind, typestore=_store())
            for topic, kind in kinds.items()
        }
        for topic, time, message in sorted(messages, key=lambda entry: entry[1]):
            raw = _store().serialize_cdr(message, kinds[topic])
            writer.write(connections[topic], round(time * 1e9), raw)
    return bag
