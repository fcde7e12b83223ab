"""Reads the last search in a bag: its search description, and where each robot was when."""

import math
import posixpath
from collections import defaultdict
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import shapely

from graph_builder.kernels import Floats
from graph_builder.maps.formats.bags import entries
from mgsp_base.errors import InputError, naming_file
from mgsp_base.limits import LARGEST_CORRECTION
from mgsp_base.pose import yaw_of
from mgsp_base.stopwatch import JITTER, Stopwatch
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.search_description import DESCRIPTION_TOPIC, POSE_TOPIC, SearchDescription
from mgsp_planner.model.trajectory import as_path

_TYPES = {DESCRIPTION_TOPIC: "std_msgs/msg/String", POSE_TOPIC: "geometry_msgs/msg/PoseStamped"}
# Seconds by which the first poses of a search may be recorded before its search description.
_OVERTAKING = 5.0
# Seconds without a pose that are a silence.
_SILENCE = 1.0

_Row = tuple[float, float, float, float]
# A topic, a stamp, x, y and yaw.
_Pose = tuple[str, float, float, float, float]


def read_recording(bag: Path) -> tuple[SearchDescription, list[Floats], shapely.Geometry]:
    """Return the search's description, and the rows of (x, y, time, yaw) that each robot drove.

    The map and the team are the last ones, and the search may have had several planners. The third
    result is all that any of its maps had as free.
    """
    description, namespace, described_at = None, "", 0.0
    floors: list[shapely.Geometry] = []
    poses: list[tuple[float, str, float, float, float, float]] = []
    with naming_file(bag):
        for topic, time, message in entries(bag, _is_wanted):
            if posixpath.basename(topic) == POSE_TOPIC:
                stamp, place = message.header.stamp, message.pose.position
                turn = message.pose.orientation
                yaw = yaw_of(turn.x, turn.y, turn.z, turn.w)
                poses.append((time, topic, stamp.sec + stamp.nanosec / 1e9, place.x, place.y, yaw))
                continue
            latest, namespace = (
                SearchDescription.from_text(message.data, bag),
                posixpath.dirname(topic),
            )
            if description is not None and latest.began in (None, description.began):
                description = description._replace(map=latest.map, robots=latest.robots)
            else:
                description, described_at, floors = latest, time, []
            floors.append(latest.map.free)
        if description is None:
            raise InputError(f"it has no {DESCRIPTION_TOPIC}; record a search with record:=FOLDER")
        poses = [pose for pose in poses if pose[0] >= described_at - _OVERTAKING]
        paths = _paths(description, namespace, [pose[1:] for pose in poses])
        return description, paths, shapely.union_all(floors)


def _is_wanted(topic: str, kind: str) -> bool:
    return _TYPES.get(posixpath.basename(topic)) == kind


def _paths(description: SearchDescription, namespace: str, poses: list[_Pose]) -> list[Floats]:
    stopwatch, started = Stopwatch(), description.began is None
    points = defaultdict(list)
    if description.began is not None:
        stopwatch.read(description.began)
    for topic, stamp, x, y, yaw in _in_stamped_order(poses):
        started = started or stamp >= (description.began or 0)
        if started:
            points[topic].append((x, y, stopwatch.read(stamp), yaw))
    if not points:
        raise InputError(f"it has no poses; record each robot's {POSE_TOPIC} too")

    def path_of(robot: Robot) -> Floats:
        topic = posixpath.join(namespace, robot.name, POSE_TOPIC)
        return as_path(
            _in_driven_order(points[topic])
            or [(*robot.start[:2], stopwatch.elapsed, robot.start.yaw)]
        )

    return [path_of(robot) for robot in description.robots]


def _in_stamped_order(poses: list[_Pose]) -> list[_Pose]:
    """Merge the topics by their stamps. A busy recorder takes many from one before the next.

    So only a step back within one topic shows that the clock was set.
    """
    settings, keys = 0, []
    latest: dict[str, float] = {}
    for topic, stamp, *_ in poses:
        if stamp <= latest.get(topic, stamp) - JITTER:
            settings, latest = settings + 1, {}
        latest[topic] = max(stamp, latest.get(topic, stamp))
        keys.append((settings, latest[topic]))
    return [pose for _, pose in sorted(zip(keys, poses, strict=True), key=itemgetter(0))]


def _in_driven_order(rows: list[_Row]) -> list[_Row]:
    """Move the poses of a silence to its end. They come later, with the stamp of another pose."""
    ordered: list[_Row] = []
    heard_again = None
    for time, group in groupby(rows, itemgetter(2)):
        *trail, pose = group
        if ordered and time - ordered[-1][2] > _SILENCE:
            heard_again = len(ordered)
        elif (
            trail and heard_again and math.dist(trail[0][:2], ordered[-1][:2]) > LARGEST_CORRECTION
        ):
            then = ordered[heard_again][2]
            ordered[heard_again:heard_again] = [(x, y, then, yaw) for x, y, _, yaw in trail]
            heard_again, trail = heard_again + len(trail), []
        ordered += [*trail, pose]
    return ordered
