"""Picks one robot's transforms, poses and detections from a bag, as they were recorded."""

import math
import posixpath
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from graph_builder.maps.formats.bags import Entry, entries
from mgsp.calibration.drive import DriveOptions
from mgsp_base.errors import InputError
from robot_executor.localisation.transform_tree import Transform

POINT = "geometry_msgs/msg/PointStamped"
RECTANGLES, BOXES = "vision_msgs/msg/Detection2DArray", "vision_msgs/msg/Detection3DArray"
_TF = "tf2_msgs/msg/TFMessage"
_POSES = (
    "geometry_msgs/msg/PoseStamped",
    "geometry_msgs/msg/PoseWithCovarianceStamped",
    "nav_msgs/msg/Odometry",
)


class Link(NamedTuple):
    """The `pose` of a `child` frame in its `parent`, its `stamp`, and when it was `recorded`."""

    parent: str
    child: str
    pose: Transform
    stamp: float
    recorded: float
    is_static: bool = False


class Recording(NamedTuple):
    """The `links` of TF by their child, any `poses` of a topic, and the detector's `reports`.

    The bag has TF in so many `namespaces`.
    """

    links: dict[str, list[Link]]
    poses: list[Link]
    reports: list[Entry]
    namespaces: int


def read_recording(bag: Path, options: DriveOptions) -> Recording:
    """Read what a calibration needs."""
    links = defaultdict[str, list[Link]](list)
    reports, poses = defaultdict[str, list[Entry]](list), list[Link]()
    for entry in entries(bag, lambda topic, kind: _is_wanted(topic, kind, options)):
        if entry.message.__msgtype__ == _TF:
            links[_namespace(entry.topic)] += filter(_is_sound, _links(entry))
        elif entry.message.__msgtype__ in _POSES:
            poses += filter(_is_sound, [_pose(entry, options.base_frame)])
        else:
            reports[entry.topic].append(entry)
    if len(reports) > 1:
        topics = ", ".join(sorted(reports))
        raise InputError(f"it has detections on {topics}; give one as --detections-topic")
    if not reports:
        raise InputError(
            "it has no PointStamped, Detection2DArray or Detection3DArray; record the detector "
            "too, and check --detections-topic"
        )
    if options.pose_topic and not poses:
        raise InputError(
            f"it has no poses on {options.pose_topic}; give a topic of PoseStamped, "
            "PoseWithCovarianceStamped or Odometry, with orientations"
        )
    ((topic, messages),) = reports.items()
    own = _own_links(links, options.tf_topic or topic)
    return Recording(own, poses, messages, len(links.keys() - {"/"}))


def stamp_of(message: Any) -> float:
    """Return the seconds in a message's header."""
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def _own_links(links: dict[str, list[Link]], topic: str) -> dict[str, list[Link]]:
    """Return the links of the robot that has `topic`. Robots may name their frames alike."""
    own = [space for space in links if _namespace(topic).startswith(space)]
    others = sorted(links.keys() - own)
    if len(others) > 1 and own in ([], ["/"]):
        topics = ", ".join(f"{space}tf" for space in others)
        raise InputError(f"it has several robots, on {topics}; give the detector's as --tf-topic")
    chosen: dict[str, list[Link]] = {}
    for space in sorted(
        links if own in ([], ["/"]) else own, key=lambda space: (space in own, space)
    ):
        by_child = defaultdict[str, list[Link]](list)
        for link in links[space]:
            by_child[link.child].append(link)
        chosen |= by_child
    return chosen


def _namespace(topic: str) -> str:
    return posixpath.join(posixpath.dirname(f"/{topic.lstrip('/')}"), "")


def _is_wanted(topic: str, kind: str, options: DriveOptions) -> bool:
    def is_named(name: str | None) -> bool:
        return name is not None and name.lstrip("/") == topic.lstrip("/")

    if kind in (POINT, RECTANGLES, BOXES):
        return options.detections_topic is None or is_named(options.detections_topic)
    return kind == _TF or (kind in _POSES and is_named(options.pose_topic))


def _links(entry: Entry) -> list[Link]:
    return [
        Link(
            link.header.frame_id.lstrip("/"),
            link.child_frame_id.lstrip("/"),
            _transform(link.transform.translation, link.transform.rotation),
            stamp_of(link),
            entry.time,
            entry.topic.endswith("_static"),
        )
        for link in entry.message.transforms
    ]


def _pose(entry: Entry, base_frame: str) -> Link:
    message = entry.message
    pose = getattr(message.pose, "pose", message.pose)
    child = getattr(message, "child_frame_id", "") or base_frame
    return Link(
        message.header.frame_id.lstrip("/"),
        child.lstrip("/"),
        _transform(pose.position, pose.orientation),
        stamp_of(message),
        entry.time,
    )


def _transform(shift: Any, turn: Any) -> Transform:
    length = math.hypot(turn.x, turn.y, turn.z, turn.w) or math.nan
    rotation = turn.x / length, turn.y / length, turn.z / length, turn.w / length
    return Transform((shift.x, shift.y, shift.z), rotation)


def _is_sound(link: Link) -> bool:
    return all(map(math.isfinite, (*link.pose.translation, *link.pose.rotation)))
