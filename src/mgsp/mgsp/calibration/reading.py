"""Reads a drive from a CSV file or from a bag."""

import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.maps.formats.bags import Entry, entries
from mgsp.calibration.drive import Drive
from mgsp_base.errors import InputError
from mgsp_base.files.tables import Row, read_table
from mgsp_base.files.values import parse_truth
from mgsp_base.limits import MOST_COORDINATE
from mgsp_base.notices import counted, notify
from mgsp_base.pose import Point, yaw_of
from mgsp_planner.mission.sightings.candidate import tolerance_at
from robot_executor.detections import Detection, Wanted, of_boxes, of_point, of_rectangles
from robot_executor.transform_tree import Transform, TransformError, TransformTree

_TF, _POINT = "tf2_msgs/msg/TFMessage", "geometry_msgs/msg/PointStamped"
_RECTANGLES, _BOXES = "vision_msgs/msg/Detection2DArray", "vision_msgs/msg/Detection3DArray"
_POSES = ("geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped")
_ODOMETRY = "nav_msgs/msg/Odometry"
# Seconds for which a detection waits for the transforms of its time.
_PATIENCE = 2.0
_LATEST = 1e12


class BagOptions(NamedTuple):
    """Which of a bag's messages count. Without a `pose_topic`, the poses come from TF."""

    wanted: Wanted
    detections_topic: str | None
    pose_topic: str | None
    map_frame: str
    base_frame: str


def read_csv(file: Path, *, needs_yaw: bool) -> Drive:
    """Read a row for each frame of the detector, with the robot's pose and what was `detected`."""
    rows = read_table(file, ("time", "x", "y", "detected", *["yaw"] * needs_yaw), ("yaw",))
    track = np.array([[_number(row, it) for it in ("time", "x", "y", "yaw")] for row in rows])
    if (late := np.flatnonzero(np.diff(track[:, 0]) < 0)).size:
        raise rows[late[0] + 1].error("the time goes back; sort the rows, or part the drives")
    times = track[[_is_detected(row) for row in rows], 0]
    return Drive(track, times, np.zeros(len(times), bool))


def read_bag(bag: Path, place: Point, options: BagOptions) -> Drive:
    """Read the robot's poses and the detections. Those that lie off `place` are false alarms."""
    tree, track = TransformTree(), dict[float, tuple[float, float, float]]()
    # By topic, the detections that await transforms, and the time and the place of the others.
    waiting = list[tuple[str, Detection]]()
    placed = defaultdict[str, list[tuple[float, Point | None]]](list)

    def place_until(time: float) -> None:
        while waiting and waiting[0][1].stamp <= time:
            topic, detection = waiting.pop(0)
            placed[topic].append((detection.stamp, _place_of(detection, tree, options.map_frame)))

    for entry in entries(bag, lambda topic, kind: _is_wanted(topic, kind, options)):
        if hasattr(entry.message, "transforms"):
            _add_transforms(tree, entry)
            if options.pose_topic is None:
                track |= _pose_by_tf(tree, options)
        elif hasattr(entry.message, "pose"):
            pose = getattr(entry.message.pose, "pose", entry.message.pose)
            (x, y, _), turn = _transform(pose.position, pose.orientation)
            track[_stamp(entry.message) or entry.time] = x, y, yaw_of(*turn)
        else:
            placed[entry.topic] += []
            waiting += [(entry.topic, it) for it in _detections(entry, options.wanted)]
        place_until(next(reversed(track), -math.inf) - _PATIENCE)
    place_until(math.inf)
    rows = np.array([(time, *pose) for time, pose in sorted(track.items())]).reshape(-1, 4)
    if not len(rows := rows[np.isfinite(rows).all(axis=1)]):
        way = options.pose_topic or f"TF from {options.map_frame} to {options.base_frame}"
        raise InputError(f"it has no poses on {way}; give --pose-topic, or the frames' names")
    return _drive(rows, _only_topic(placed), place)


def _drive(track: np.ndarray, detections: list[tuple[float, Point | None]], place: Point) -> Drive:
    times = np.array([time for time, _ in detections])
    x, y = (np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2))
    elsewhere = [
        at is not None and math.dist(at, place) > tolerance_at(distance)
        for (_, at), distance in zip(detections, np.hypot(x - place[0], y - place[1]), strict=True)
    ]
    if unplaced := sum(at is None for _, at in detections):
        notify(
            f"taking {counted(unplaced, 'detection')} with no place on the map for the object, "
            "whenever that was in view"
        )
    return Drive(track, times, np.array(elsewhere, bool))


def _only_topic(placed: dict[str, list[Any]]) -> list[Any]:
    if len(placed) > 1:
        topics = ", ".join(sorted(placed))
        raise InputError(f"it has detections on {topics}; give one as --detections-topic")
    if not placed:
        raise InputError(
            "it has no PointStamped, Detection2DArray or Detection3DArray; record the detector "
            "too, and check --detections-topic"
        )
    return next(iter(placed.values()))


def _is_wanted(topic: str, kind: str, options: BagOptions) -> bool:
    def is_named(name: str | None) -> bool:
        return name is not None and name.lstrip("/") == topic.lstrip("/")

    if kind in (_POINT, _RECTANGLES, _BOXES):
        return options.detections_topic is None or is_named(options.detections_topic)
    return kind == _TF or (kind in (*_POSES, _ODOMETRY) and is_named(options.pose_topic))


def _detections(entry: Entry, wanted: Wanted) -> Iterator[Detection]:
    message, kind = entry.message, entry.message.__msgtype__
    if kind == _POINT:
        found = iter([of_point(message)])
    else:
        found = (
            of_boxes(message, wanted) if kind == _BOXES else of_rectangles(message, wanted, None)
        )
    return (it._replace(stamp=it.stamp or entry.time) for it in found)


def _place_of(detection: Detection, tree: TransformTree, map_frame: str) -> Point | None:
    try:
        return detection.placed(tree, map_frame).place
    except TransformError:
        return None


def _add_transforms(tree: TransformTree, entry: Entry) -> None:
    for link in entry.message.transforms:
        pose = _transform(link.transform.translation, link.transform.rotation)
        stamp = None if entry.topic.endswith("_static") else _stamp(link)
        tree.set(link.header.frame_id, link.child_frame_id, pose, stamp)


def _pose_by_tf(
    tree: TransformTree, options: BagOptions
) -> dict[float, tuple[float, float, float]]:
    try:
        time = tree.latest_common_time(options.map_frame, options.base_frame)
        pose = tree.lookup(options.map_frame, options.base_frame)
    except TransformError:
        return {}
    return {} if time is None else {time: (*pose.position, pose.yaw)}


def _transform(shift: Any, turn: Any) -> Transform:
    return Transform((shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))


def _stamp(message: Any) -> float:
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def _number(row: Row, column: str) -> float:
    number = row.number(column) if column in row.cells else 0.0
    if not abs(number) < (_LATEST if column == "time" else MOST_COORDINATE):
        raise row.error(f"{column} is {number:g}; give seconds, metres and radians")
    return number


def _is_detected(row: Row) -> bool:
    cell = row.cells["detected"]
    try:
        if cell[:1].isdigit() and row.number("detected") in (0, 1):
            return row.number("detected") == 1
        return parse_truth("detected", cell)
    except InputError:
        raise row.error(f"detected is {cell!r:.40}; give 1 or 0") from None
