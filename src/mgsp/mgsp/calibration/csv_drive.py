"""Reads a drive from a CSV file."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from mgsp.calibration.classes import wanted_of
from mgsp.calibration.drive import LONGEST_GAP, Drive, DriveOptions
from mgsp_base.errors import InputError
from mgsp_base.files.tables import Row, read_table
from mgsp_base.files.units import METRES, RADIANS, SECONDS, SHARES
from mgsp_base.files.values import parse_truth
from mgsp_base.limits import MOST_COORDINATE
from mgsp_base.notices import quoted
from robot_executor.perception.detections import ANY_CLASS

_TRACK = {"time": SECONDS, "x": METRES, "y": METRES, "yaw": RADIANS}
_OPTIONAL = ("yaw", "class", "score", "robot", "frame_id")
# Seconds. A clock that counts milliseconds from 1970 is beyond it.
_LATEST = 1e11
_UNIT_ADVICE = "give the unit in the column's name, as in time (ms), x (mm) or yaw (deg)"


def read_csv(file: Path, options: DriveOptions) -> Drive:
    """Read a row for each frame of the detector, with the robot's pose and what was `detected`."""
    required = ["time", "x", "y", "detected"]
    if not options.is_all_round:
        required.append("yaw")
    rows = read_table(file, required, _OPTIONAL)
    _require_one_robot_on_the_map(rows, options.map_frame)
    track = np.array([[_number(row, *column) for column in _TRACK.items()] for row in rows])
    _require_seconds_in_order(rows, track[:, 0])
    has_yaw = "yaw" in rows[0].cells
    track[:, 3] += options.camera_yaw or 0.0
    times = track[_counting(rows, options), 0]
    return Drive(track, times, np.full((len(times), 2), math.nan), track[:, 0], has_yaw=has_yaw)


def _require_one_robot_on_the_map(rows: list[Row], map_frame: str) -> None:
    if len(robots := {row.cells.get("robot", "") for row in rows} - {""}) > 1:
        raise InputError(f"it has the robots {quoted(sorted(robots))}; keep the rows of one")
    for row in rows:
        frame = row.cells.get("frame_id", "").lstrip("/")
        # A column of this name may also count the camera's frames.
        if frame not in ("", map_frame.lstrip("/")) and not frame.isdigit():
            raise row.error(
                f"the pose is in the frame {frame!r:.40}, and the object in {map_frame}; give "
                "both in one frame, and name that as --map-frame"
            )


def _require_seconds_in_order(rows: list[Row], times: np.ndarray) -> None:
    steps = np.diff(times)
    if (late := np.flatnonzero(steps < 0)).size:
        raise rows[late[0] + 1].error("the time goes back; sort the rows, or part the drives")
    if steps.any() and (usual := np.median(steps[steps > 0])) > LONGEST_GAP:
        raise InputError(
            f"its rows are {usual:g} s apart; give a row for each frame, and unless times are in "
            f"seconds, {_UNIT_ADVICE}"
        )


def _number(row: Row, column: str, units: Mapping[str, float]) -> float:
    if column not in row.cells:
        return 0.0
    number = row.quantity(column, units)
    if not abs(number) < (_LATEST if column == "time" else MOST_COORDINATE):
        raise row.error(
            f"{column} is {number:g}; give seconds, metres and radians, or {_UNIT_ADVICE}"
        )
    # A full turn may have been rounded up.
    if column == "yaw" and not row.units[column] and abs(number) > math.tau + 0.1:
        raise row.error(
            f"yaw is {number:g}, which is more than a turn in radians; name the column "
            "yaw (deg) or yaw (rad)"
        )
    return number


def _counting(rows: list[Row], options: DriveOptions) -> list[int]:
    """Return the numbers of the rows in which the object was detected."""
    reports = {
        number: (row.cells.get("class", "").lower(), _score(row, options))
        for number, row in enumerate(rows)
        if _is_detected(row)
    }
    best_scores = dict(sorted(reports.values()))
    classes = options.object_class if "class" in rows[0].cells else None
    wanted = wanted_of(best_scores, classes, options.min_score)
    return [
        number
        for number, (name, score) in reports.items()
        if {name, ANY_CLASS} & wanted.classes and score >= wanted.least_score
    ]


def _score(row: Row, options: DriveOptions) -> float:
    """Return the score of a detection. One that has none is just good enough."""
    return _number(row, "score", SHARES) if row.cells.get("score") else options.min_score


def _is_detected(row: Row) -> bool:
    cell = row.cells["detected"]
    try:
        if cell[:1].isdigit() and row.number("detected") in (0, 1):
            return row.number("detected") == 1
        return parse_truth("detected", cell)
    except InputError:
        raise row.error(f"detected is {cell!r:.40}; give 1 or 0") from None
