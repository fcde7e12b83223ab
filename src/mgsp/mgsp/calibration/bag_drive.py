"""Reads a drive from a bag, and puts its poses and detections on the map."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from graph_builder.kernels import Floats
from graph_builder.maps.formats.bags import Entry
from mgsp.calibration.classes import wanted_of
from mgsp.calibration.drive import LONGEST_GAP, Drive, DriveOptions
from mgsp.calibration.recorded_frames import heading_of
from mgsp.calibration.recording import BOXES, POINT, RECTANGLES, read_recording, stamp_of
from mgsp.calibration.robot_poses import RobotPoses
from mgsp_base.errors import InputError
from robot_executor.localisation.transform_tree import TransformError
from robot_executor.perception.detections import (
    Detection,
    Wanted,
    of_boxes,
    of_point,
    of_rectangles,
)


def read_bag(bag: Path, options: DriveOptions) -> Drive:
    """Read one robot's poses and its detections of the object."""
    recording = read_recording(bag, options)
    reports, robot = recording.reports, RobotPoses(recording, options)
    wanted = wanted_of(_best_scores(reports), options.object_class, options.min_score)
    times = _times(reports, robot, options.time_by)
    detections = [
        detection._replace(frame=(detection.frame or options.map_frame).lstrip("/"), stamp=time)
        for report, time in zip(reports, times, strict=True)
        for detection in _detections(report, wanted)
    ]
    frames = {detection.frame for detection in detections}
    for frame in filter(robot.knows, frames):
        robot.require_own(frame, reports[0].topic, is_named=bool(options.detections_topic))
    sensors = sorted(filter(robot.carries, frames))
    is_flat = reports[0].message.__msgtype__ == RECTANGLES
    sightings = np.array(list(_sightings(detections, robot))).reshape(-1, 3)
    return Drive(
        _track(robot, sensors, options),
        sightings[:, 0],
        sightings[:, 1:],
        np.sort(times),
        reports_misses=_reports_misses(reports, times),
        is_camera=is_flat or any("optical" in frame for frame in sensors),
    )


def _best_scores(reports: list[Entry]) -> dict[str, float]:
    best: dict[str, float] = {}
    for report in reports:
        for detection in getattr(report.message, "detections", ()):
            for result in detection.results:
                name = result.hypothesis.class_id.strip().lower()
                best[name] = max(best.get(name, 0.0), result.hypothesis.score)
    return best


def _times(reports: list[Entry], robot: RobotPoses, time_by: str | None) -> Floats:
    """Return when each of the detector's frames was taken, on the robot's clock."""
    stamps = np.array([_stamp(report) if time_by != "arrival" else 0.0 for report in reports])
    recorded = np.array([report.time for report in reports])
    if time_by is None:
        robot.clock.require_shared(stamps, recorded)
    return np.where(stamps, stamps, [robot.clock.at(time) for time in recorded])


def _stamp(report: Entry) -> float:
    """Return the stamp of a report's detections, or where they have none, its own."""
    parts = *getattr(report.message, "detections", ()), report.message
    return next(filter(None, map(stamp_of, parts)), 0.0)


def _detections(report: Entry, wanted: Wanted) -> Iterator[Detection]:
    message, kind = report.message, report.message.__msgtype__
    if kind == POINT:
        return iter([of_point(message)])
    return of_boxes(message, wanted) if kind == BOXES else of_rectangles(message, wanted, None)


def _sightings(detections: list[Detection], robot: RobotPoses) -> Iterator[tuple[float, ...]]:
    """Yield the time, x and y of each detection, but for those of a time without poses."""
    for detection in detections:
        if not all(map(math.isfinite, detection.point)):
            yield detection.stamp, math.nan, math.nan
            continue
        robot.require_known(detection.frame)
        with suppress(TransformError):
            x, y, _ = robot.on_map(detection.frame, detection.stamp).apply(detection.point)
            yield detection.stamp, x, y


def _track(robot: RobotPoses, sensors: list[str], options: DriveOptions) -> Floats:
    """Return rows of the time, the robot's place, and where its sensor looks."""
    if len(sensors) > 1 and not options.is_all_round and options.camera_yaw is None:
        raise InputError(
            f"it has detections in the frames {', '.join(sensors)}; record one camera at a time"
        )
    sensor = sensors[0] if len(sensors) == 1 and options.camera_yaw is None else None
    rows = []
    for time in robot.motion.stamps:
        base = robot.motion.at(time)
        with suppress(TransformError):
            heading = heading_of(robot.on_map(sensor, time), sensor) if sensor else base.yaw
            rows.append((time, *base.position, heading + (options.camera_yaw or 0.0)))
    if not rows:
        raise InputError(
            f"the stamps of the transforms to {sensor} and of the robot's poses have no time in "
            "common; put their publishers on one clock, with one use_sim_time"
        )
    return np.array(rows)


def _reports_misses(reports: list[Entry], times: Floats) -> bool:
    """Tell whether the detector publishes every frame, as empty arrays in a row show."""
    is_empty = np.array([not getattr(report.message, "detections", True) for report in reports])
    return bool(np.any(is_empty[1:] & is_empty[:-1] & (np.diff(times) <= LONGEST_GAP)))
