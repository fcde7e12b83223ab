"""Reads the last search in a bag: its briefing, and where each robot was when."""

import posixpath
from collections import defaultdict
from pathlib import Path

from graph_builder.bags import entries
from graph_builder.errors import InputError, blaming
from graph_builder.kernels import Floats
from mgsp_planner.mission.briefing import BRIEFING_TOPIC, POSE_TOPIC, Briefing
from mgsp_planner.team import Robot
from mgsp_planner.tracks import as_path
from robot_executor.frames import yaw_of
from robot_executor.stopwatch import Stopwatch

_TYPES = {BRIEFING_TOPIC: "std_msgs/msg/String", POSE_TOPIC: "geometry_msgs/msg/PoseStamped"}
# Seconds by which the first poses of a search may be recorded before its briefing.
_OVERTAKING = 5.0


def read_recording(bag: Path) -> tuple[Briefing, list[Floats]]:
    """Return the briefing, and for each of its robots the rows of (x, y, time, yaw) that it drove.

    The map and the team are the last ones, and the search may have had several planners.
    """
    briefing, namespace, briefed_at = None, "", 0.0
    poses: list[tuple[float, str, float, float, float, float]] = []
    with blaming(bag):
        for topic, time, message in entries(bag, _is_wanted):
            if posixpath.basename(topic) == POSE_TOPIC:
                stamp, place = message.header.stamp, message.pose.position
                turn = message.pose.orientation
                yaw = yaw_of(turn.x, turn.y, turn.z, turn.w)
                poses.append((time, topic, stamp.sec + stamp.nanosec / 1e9, place.x, place.y, yaw))
                continue
            latest, namespace = Briefing.from_text(message.data, bag), posixpath.dirname(topic)
            if briefing is not None and latest.began in (None, briefing.began):
                briefing = briefing._replace(map=latest.map, robots=latest.robots)
            else:
                briefing, briefed_at = latest, time
        if briefing is None:
            raise InputError(f"it has no {BRIEFING_TOPIC}; record a search with record:=FOLDER")
        poses = [pose for pose in poses if pose[0] >= briefed_at - _OVERTAKING]
        return briefing, _paths(briefing, namespace, [pose[1:] for pose in poses])


def _is_wanted(topic: str, kind: str) -> bool:
    return _TYPES.get(posixpath.basename(topic)) == kind


def _paths(
    briefing: Briefing, namespace: str, poses: list[tuple[str, float, float, float, float]]
) -> list[Floats]:
    stopwatch, started = Stopwatch(), briefing.began is None
    points = defaultdict(list)
    if briefing.began is not None:
        stopwatch.read(briefing.began)
    for topic, stamp, x, y, yaw in poses:
        started = started or stamp >= (briefing.began or 0)
        if started:
            points[topic].append((x, y, stopwatch.read(stamp), yaw))
    if not points:
        raise InputError(f"it has no poses; record each robot's {POSE_TOPIC} too")

    def path_of(robot: Robot) -> Floats:
        topic = posixpath.join(namespace, robot.name, POSE_TOPIC)
        return as_path(points[topic] or [(*robot.start[:2], stopwatch.elapsed, robot.start.yaw)])

    return [path_of(robot) for robot in briefing.robots]
