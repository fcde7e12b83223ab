"""How the state file holds a mission's looks, of which there may be a great many."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from graph_builder.geometry.sensors import Sensor, SensorModel
from mgsp_base.files.packing import packed, unpacked
from mgsp_planner.mission.observations.records import Look, Stamp
from mgsp_planner.mission.observations.state_schema import StoredLooks, StoredState
from mgsp_planner.model.detection_table import parse_detection
from mgsp_planner.model.plugins import SENSOR_MODELS, plugin
from mgsp_planner.model.robot import as_pose, store_sensor_model

# A look, and how many hints came before it.
StoredLook = tuple[Look, int]


def store_looks(looks: Sequence[StoredLook]) -> dict[str, Any] | None:
    """Return looks as plain data."""
    if not looks:
        return None
    robots, sensors, rows = dict[str, int](), dict[Sensor, int](), []
    for look, hints in looks:
        robot = robots.setdefault(look.stamp.source, len(robots))
        kind = sensors.setdefault(Sensor(1.0, 1.0, *look.sensor[2:]), len(sensors))
        view = *look.pose, *look.sensor[:2], *look.origin
        rows.append((robot, len(look.packed_limits), *view, look.seconds, hints, kind, look.error))
    table = np.array(rows, "<f8")
    return {
        "robots": list(robots),
        "rows": packed(table[:, :9].copy(), effort=1),
        "limits": packed(np.concatenate([look.packed_limits for look, _ in looks]), effort=1),
        "tables": [sensor.detection for sensor in sensors],
        "sensor_models": [store_sensor_model(sensor).get("sensor_model") for sensor in sensors],
        "timings": packed(table[:, 9:12].copy(), effort=1),
        "errors": packed(table[:, 12].copy(), effort=1),
    }


def restore_looks(stored: StoredState) -> list[StoredLook]:
    """Return the looks of a state file, without their times."""
    looks = [*_plain(stored), *(_limited(stored.limited_looks) if stored.limited_looks else ())]
    if any(hints > len(stored.hints) for _, hints in looks):
        raise ValueError("a look comes after a hint that is missing")
    return looks


def _plain(stored: StoredState) -> Iterator[StoredLook]:
    """Yield the looks that older files hold apart, in thousandths."""
    robots = chain(*(repeat(*pair) for pair in stored.looks_by_robot), repeat(""))
    rows = unpacked(stored.looks, "<i8").reshape(-1, 5) / 1000
    for (*pose, reach, view), robot in zip(rows.tolist(), robots, strict=False):
        sensor = Sensor(reach, math.tau if view == round(math.tau, 3) else view)
        yield Look(Stamp(0.0, 0, robot), as_pose(pose), sensor), 0


def _limited(stored: StoredLooks) -> Iterator[StoredLook]:
    rows, limits = unpacked(stored.rows, "<f8").reshape(-1, 9), unpacked(stored.limits, "u1")
    for text, width in ((stored.timings, 3), (stored.errors, 1)):
        columns = np.zeros(len(rows) * width) if text is None else unpacked(text, "<f8")
        rows = np.hstack([rows, columns.reshape(len(rows), width)])
    models = chain(stored.sensor_models, repeat(None))
    detectors = [
        (parse_detection(table), plugin(SENSOR_MODELS, name, SensorModel) if name else None)
        for table, name in zip(stored.tables, models, strict=False)
    ]
    if not (
        np.isfinite(rows).all()
        and (rows[:, [5, 6]] > 0).all()
        and (rows[:, [0, 1, 9, 10, 11, 12]] >= 0).all()
        and (rows[:, [0, 11]] < (len(stored.robots), len(detectors))).all()
        and rows[:, 1].sum() == len(limits)
    ):
        raise ValueError("its looks do not match their limits")
    each = np.split(limits, rows[:-1, 1].cumsum().astype(int))
    for row, own in zip(rows.tolist(), each, strict=True):
        robot, _, *pose, reach, view, x, y, seconds, hints, detector, error = row
        stamp, sensor = (
            Stamp(0.0, 0, stored.robots[int(robot)]),
            Sensor(reach, view, *detectors[int(detector)]),
        )
        yield Look(stamp, as_pose(pose), sensor, seconds, error, (x, y), own), int(hints)
