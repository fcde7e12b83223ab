"""`mgsp calibrate`, on drives that are drawn from a known table."""

import re

import numpy as np
import pytest
from rosbags import rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from mgsp_planner.model.detection_table import parse_detection
from tests.conftest import ROOT
from tests.mgsp.test_plan_command import mgsp

TRUTH = (1.0, 3.0), (0.6, 0.1)
VISION = ROOT / "ros2_ws" / "environment" / "stand_ins" / "vision_msgs" / "msg"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drive(seconds):
    """A robot faces an object at the origin, and moves between 0.3 and 4 m from it, at 5 Hz."""
    times = np.arange(0, seconds, 0.2)
    metres = 0.3 + abs(times / 10 % 7.4 - 3.7)
    chances = 1 - (1 - np.interp(metres, *TRUTH, right=0)) ** 0.2
    return times + 1.7e9, metres, np.random.default_rng(1).random(len(times)) < chances


def write_csv(file, seconds):
    rows = [f"{t:.1f},{-x:.3f},0,0,{int(hit)}" for t, x, hit in zip(*drive(seconds), strict=True)]
    file.write_text("\n".join(["time,x,y,yaw,detected", *rows]))


def errors_of(output):
    metres, chances = np.transpose(parse_detection(re.search(r"--detection (.*)", output)[1]))
    assert 2.5 < metres[-1] < 3.3
    return chances - np.interp(metres, *TRUTH, right=0)


def test_a_long_drive_gives_back_the_table(tmp_path, capsys):
    write_csv(tmp_path / "drive.csv", 4000)
    assert mgsp("calibrate", "drive.csv", "--object", "0,0", "--field-of-view", "60deg") == 0
    output = capsys.readouterr().out
    assert abs(errors_of(output)).max() < 0.06
    assert "Too thin" not in output
    assert (tmp_path / "calibration.png").read_bytes().startswith(b"\x89PNG")


def test_a_short_drive_is_called_thin_and_claims_no_more_than_the_truth(tmp_path, capsys):
    write_csv(tmp_path / "drive.csv", 74)
    assert mgsp("calibrate", "drive.csv", "--object", "0,0") == 0
    output = capsys.readouterr().out
    assert "Too thin       From 0 to" in output
    assert (
        max(chance for _, chance in parse_detection(output.split("--detection")[1].split()[0]))
        < 0.6
    )


def test_a_bag_is_read_through_tf_and_what_lies_elsewhere_is_a_false_alarm(tmp_path, capsys):
    store = get_typestore(Stores.ROS2_JAZZY)
    for file in VISION.iterdir():
        store.register(get_types_from_msg(file.read_text(), f"vision_msgs/msg/{file.stem}"))

    def new(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def header(time, frame):
        stamp = new("builtin_interfaces/Time", int(time), round(time % 1 * 1e9))
        return new("std_msgs/Header", stamp, frame)

    def link(time, parent, child, x, turn):
        parts = new("geometry_msgs/Vector3", x, 0, 0), new("geometry_msgs/Quaternion", *turn)
        stamped = header(time, parent), child, new("geometry_msgs/Transform", *parts)
        return new("tf2_msgs/TFMessage", [new("geometry_msgs/TransformStamped", *stamped)])

    def boxes(time, right, depth):
        point, still = new("geometry_msgs/Point", right, 0, depth), (0, 0, 0, 1)
        pose = new("geometry_msgs/Pose", point, new("geometry_msgs/Quaternion", *still))
        result = new(
            "vision_msgs/ObjectHypothesisWithPose",
            new("vision_msgs/ObjectHypothesis", "cup", 0.9),
            new("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
        )
        box = new("vision_msgs/BoundingBox3D", pose, new("geometry_msgs/Vector3", 1, 1, 1))
        one = new("vision_msgs/Detection3D", header(0, ""), [result], box, "")
        return new("vision_msgs/Detection3DArray", header(time, "optical"), [one])

    messages = [("/tf_static", 1, link(0, "base_link", "optical", 0, (-0.5, 0.5, -0.5, 0.5)))]
    for number, (time, metres, hit) in enumerate(zip(*drive(1200), strict=True)):
        messages.append(("/tf", time, link(time, "map", "base_link", -metres, (0, 0, 0, 1))))
        messages += [("/boxes", time, boxes(time, 0, metres))] * int(hit)
        messages += [("/boxes", time, boxes(time, 2, 1))] * (number % 150 == 10)
    with rosbag2.Writer(tmp_path / "bag", version=8) as bag:
        kinds = {topic: message.__msgtype__ for topic, _, message in messages}
        topics = {
            topic: bag.add_connection(topic, kind, typestore=store) for topic, kind in kinds.items()
        }
        for topic, time, message in messages:
            bag.write(topics[topic], int(time * 1e9), store.serialize_cdr(message, kinds[topic]))
    assert mgsp("calibrate", "bag", "--object", "0,0", "--object-class", "cup") == 0
    output = capsys.readouterr().out
    assert abs(errors_of(output)).max() < 0.12
    assert "40 in 20.0 min, 2.00 a minute" in output
    assert mgsp("calibrate", "bag", "--object", "0,0", "--base-frame", "foot") == 2
    assert "no poses on TF from map to foot" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,1,0,0\n1,1,0,0\n2,1,0,0", "never detected"),
        ("0,1,0,1\n100,1,0,1\n200,1,0,0", "times are in seconds"),
        ("0,1,0,1\n2,1,0,1\n1,1,0,0", "line 4: the time goes back"),
        ("0,1,0,0.7", "line 2: detected is '0.7'"),
        ("0,nan,0,1", "line 2: x is nan"),
    ],
)
def test_a_drive_that_tells_nothing_is_refused(tmp_path, capsys, rows, cause):
    (tmp_path / "drive.csv").write_text(f"time,x,y,detected\n{rows}")
    assert mgsp("calibrate", "drive.csv", "--object", "0,0") == 2
    assert cause in capsys.readouterr().err
