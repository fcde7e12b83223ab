"""A detector's table of chance against distance: how it is written, checked and combined."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from graph_builder.geometry.sensors import DetectionTable, Sensor
from mgsp_base.errors import InputError
from mgsp_base.files.values import parse_number
from mgsp_base.limits import require_at_most

# No search with misses ever reaches a coverage of 1.
HIGHEST_COVERAGE = 0.99999
_MOST_ROWS = 200
# With less at every distance, one place would take hours to clear.
_LEAST_CHANCE = 0.001
_FORM = "give METRES:CHANCE,... such as 1:0.6,3:0.1"


def parse_detection(value: Any) -> DetectionTable:
    """Return the checked table in the text `1:0.6,3:0.1`, a list of rows, or a mapping.

    Without any rows, or as `sure`, it is the empty table of a detector that never misses.
    """
    rows = value
    if value is None or isinstance(value, str):
        text = re.sub(r"\s*:\s*", ":", (value or "").strip().lower())
        rows = [] if text in ("sure", "none") else re.findall(r"[^\s,;]+", text)
    elif isinstance(value, Mapping):
        rows = value.items()
    try:
        pairs = [row.split(":") if isinstance(row, str) else row for row in rows]
        cells = [(metres, chance) for metres, chance in pairs]
    except (TypeError, ValueError):
        raise InputError(f"the detection is {value!r:.60}; {_FORM}") from None
    require_at_most("rows of detection", len(cells), _MOST_ROWS, "give fewer")
    table = tuple(
        (parse_number("a distance of detection", metres), parse_number("a chance", chance))
        for metres, chance in cells
    )
    _require_sense(table)
    return table


def detection_text(table: DetectionTable, separator: str = ",") -> str:
    """Return a table as `parse_detection` reads it."""
    return separator.join(f"{metres:.10g}:{chance:.10g}" for metres, chance in table) or "sure"


def weakest(sensors: Sequence[Sensor]) -> Sensor:
    """Return a sensor that detects no more than any of the `sensors`."""
    if any(sensor.model is not None for sensor in sensors):
        if len(set(sensors)) > 1:
            raise InputError(
                "bare paths do not say which sensor model saw them; give a plan or a run"
            )
        return sensors[0]
    reach = min(sensor.range for sensor in sensors)
    tables = [np.transpose(sensor.detection) for sensor in sensors if sensor.detection]
    # Between two rows, the least of several lines lies above the line through its ends.
    metres = sorted({min(float(metres), reach) for table in tables for metres in table[0]})
    rows = tuple((at, min(float(np.interp(at, *table)) for table in tables)) for at in metres)
    return Sensor(reach, min(sensor.field_of_view for sensor in sensors), rows)


def _require_sense(table: DetectionTable) -> None:
    for metres, chance in table:
        if not 0 <= metres < math.inf:
            raise InputError(f"the detection has the distance {metres:g}; give metres from 0 up")
        if not 0 <= chance <= 1:
            raise InputError(
                f"the chance of detection at {metres:g} m is {chance:g}; give 0 to 1, such as 0.6"
            )
    for (nearer, _), (further, _) in pairwise(table):
        if further <= nearer:
            raise InputError(
                f"the detection has {further:g} m after {nearer:g} m; give rising distances"
            )
    if table and (best := max(chance for _, chance in table)) < _LEAST_CHANCE:
        raise InputError(
            f"the best chance of detection is {best:g}, with which no search would end; give "
            f"{_LEAST_CHANCE:g} or more at some distance"
        )
