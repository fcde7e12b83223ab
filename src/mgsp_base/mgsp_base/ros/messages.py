"""Converts what the planner and an executor tell each other to and from ROS messages."""

import math
from array import array
from collections.abc import Sequence
from itertools import chain

from geometry_msgs import msg as geometry
from mgsp_interfaces import msg

from mgsp_base.pose import Pose, yaw_of
from mgsp_base.protocol import Activity, ProgressReport, RouteCommand, Sighting, Turn
from mgsp_base.scan import Scan, require_scan


def to_route_message(command: RouteCommand) -> msg.Route:
    """Return `command` as a message without a header."""
    return msg.Route(
        revision=command.revision,
        waypoints=[geometry.Point(x=float(x), y=float(y)) for x, y in command.waypoints],
        turns=[
            msg.Turn(waypoint=waypoint, yaw=float(yaw), wait=float(wait))
            for waypoint, yaw, wait in command.turns
        ],
        bends=list(command.bends),
        speed=float(command.speed),
    )


def from_route_message(message: msg.Route) -> RouteCommand:
    """Return the command in `message`."""
    turns = tuple(Turn(turn.waypoint, turn.yaw, turn.wait) for turn in message.turns)
    return RouteCommand(
        message.revision,
        [(point.x, point.y) for point in message.waypoints],
        turns,
        tuple(message.bends),
        message.speed,
    )


def to_progress_message(report: ProgressReport) -> msg.RouteProgress:
    """Return `report` as a message without a header."""
    (x, y), ranges, reach, is_smeared = report.scan or Scan((0.0, 0.0), (), 0.0)
    return msg.RouteProgress(
        serial=report.serial,
        pose=to_pose_message(report.pose),
        revision=report.revision,
        activity=int(report.activity),
        mark=report.mark,
        goal=geometry.Point(x=report.goal[0], y=report.goal[1]),
        trail=[to_pose_message(pose) for pose in report.trail],
        pose_error=float(report.pose_error),
        arrival_distance=float(report.arrival_distance),
        is_in_doubt=report.is_in_doubt,
        jumps=report.jumps,
        last_jump=to_pose_message(report.last_jump),
        has_lidar=report.has_lidar,
        scan_origin=geometry.Point(x=float(x), y=float(y)),
        scan_reach=float(reach),
        scan_ranges=array("H", ranges),
        scan_is_smeared=is_smeared,
        sightings=[_to_sighting_message(sighting) for sighting in report.sightings],
        has_detector=report.has_detector,
        detector_fault=report.detector_fault,
        frame_age=float(report.frame_age),
        camera_view=float(report.camera_view),
        heading_error=float(report.heading_error),
    )


def from_progress_message(message: msg.RouteProgress) -> ProgressReport:
    """Return the report in `message`, or raise a `ValueError` if it makes no sense."""
    (x, y, yaw), *trail = map(from_pose_message, (message.pose, *message.trail))
    goal = message.goal.x, message.goal.y
    if not all(
        abs(number) < 1e9
        for number in chain(
            (x, y, yaw, message.mark, message.pose_error, message.arrival_distance), goal, *trail
        )
    ):
        raise ValueError("its pose is not finite")
    activity, scan = Activity(message.activity), None
    if len(message.scan_ranges):
        origin = message.scan_origin.x, message.scan_origin.y
        scan = Scan(origin, message.scan_ranges, message.scan_reach, message.scan_is_smeared)
        require_scan(scan, (x, y))
    return ProgressReport(
        message.serial,
        (x, y),
        yaw,
        message.revision,
        activity,
        message.mark,
        goal,
        tuple(trail),
        message.pose_error,
        message.arrival_distance,
        message.is_in_doubt,
        message.jumps,
        from_pose_message(message.last_jump),
        message.has_lidar,
        scan,
        tuple(map(_from_sighting_message, message.sightings)),
        message.has_detector,
        message.detector_fault,
        message.frame_age,
        message.camera_view if 0 < message.camera_view < math.tau else 0.0,
        message.heading_error if message.heading_error > 0 else 0.0,
    )


def _to_sighting_message(sighting: Sighting) -> msg.Sighting:
    origin, place = (
        [geometry.Point(x=point[0], y=point[1])] if point else [] for point in sighting[:2]
    )
    bearing = [] if sighting.bearing is None else [sighting.bearing]
    return msg.Sighting(
        number=sighting.number,
        age=sighting.age,
        origin=origin,
        place=place,
        bearing=bearing,
        is_raw=sighting.is_raw,
    )


def _from_sighting_message(message: msg.Sighting) -> Sighting:
    """Return the sighting in `message`. One that makes no sense has no place."""
    origin, place = (
        (points[0].x, points[0].y) if points else None for points in (message.origin, message.place)
    )
    bearing = message.bearing[0] if origin and len(message.bearing) else None
    if not all(abs(number) < 1e9 for number in (*(origin or ()), *(place or ()), bearing or 0)):
        origin = place = bearing = None
    age = message.age if message.age > 0 else 0.0
    return Sighting(origin, place, bearing, age, message.number, message.is_raw)


def to_pose_message(pose: Sequence[float]) -> geometry.Pose:
    """Return x, y and a yaw as a message."""
    x, y, yaw = pose
    return geometry.Pose(
        position=geometry.Point(x=float(x), y=float(y)),
        orientation=geometry.Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2)),
    )


def from_pose_message(message: geometry.Pose) -> Pose:
    """Return the pose in `message`, as seen from above."""
    place, turn = message.position, message.orientation
    return Pose(place.x, place.y, yaw_of(turn.x, turn.y, turn.z, turn.w))
