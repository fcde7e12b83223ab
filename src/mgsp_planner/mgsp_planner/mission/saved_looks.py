"""How the state file holds a mission's looks, of which there may be a great many."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graph_builder.geometry.visibility import Sensor
from graph_builder.kernels import Floats
from mgsp_base.files.packing import packed, unpacked
from mgsp_planner.mission.looks import LimitedLook
from mgsp_planner.mission.state_schema import StoredLooks
from mgsp_planner.model.detection_table import parse_detection
from mgsp_planner.model.robot import as_pose

_THOUSANDTHS = 1000


def store_looks(looks: Floats) -> str:
    """Return the plain looks of a history as text."""
    return packed((looks * _THOUSANDTHS).round().astype("<i8"), effort=1)


def restore_looks(text: str) -> Floats:
    """Return the looks that `store_looks` was given, to the millimetre."""
    looks = unpacked(text, "<i8").reshape(-1, 5) / _THOUSANDTHS
    looks[looks[:, 4] == round(math.tau, 3), 4] = math.tau
    return looks


def store_limited(looks: Sequence[LimitedLook]) -> dict[str, Any] | None:
    """Return limited looks as plain data."""
    if not looks:
        return None
    robots = list(dict.fromkeys(it.robot for it in looks))
    tables = list(dict.fromkeys(it.sensor.detection for it in looks))
    rows = [
        (robots.index(it.robot), len(it.packed_limits), *it.pose, *it.sensor[:2], *it.origin)
        for it in looks
    ]
    timings = [(it.seconds, it.hints, tables.index(it.sensor.detection)) for it in looks]
    return {
        "robots": robots,
        "rows": packed(np.array(rows, "<f8"), effort=1),
        "limits": packed(np.concatenate([it.packed_limits for it in looks]), effort=1),
        "tables": tables,
        "timings": packed(np.array(timings, "<f8"), effort=1),
    }


def restore_limited(stored: StoredLooks) -> list[LimitedLook]:
    """Return the looks that `store_limited` was given."""
    rows, limits = unpacked(stored.rows, "<f8").reshape(-1, 9), unpacked(stored.limits, "u1")
    tables, timings = [parse_detection(it) for it in stored.tables], None
    if stored.timings is not None:
        timings = unpacked(stored.timings, "<f8").reshape(len(rows), 3)
    rows = np.hstack([rows, np.zeros((len(rows), 3)) if timings is None else timings])
    if not (
        np.isfinite(rows).all()
        and (rows[:, [5, 6]] > 0).all()
        and (rows[:, [0, 1, 9, 10, 11]] >= 0).all()
        and (rows[:, [0, 11]] < (len(stored.robots), len(tables))).all()
        and rows[:, 1].sum() == len(limits)
    ):
        raise ValueError("its looks do not match their limits")
    each = np.split(limits, rows[:-1, 1].cumsum().astype(int))
    return [
        LimitedLook(
            stored.robots[int(it[0])],
            as_pose(it[2:5]),
            Sensor(it[5], it[6], tables[int(it[11])]),
            (it[7], it[8]),
            own,
            it[9],
            int(it[10]),
        )
        for it, own in zip(rows.tolist(), each, strict=True)
    ]
