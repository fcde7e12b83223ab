"""What robots are like, read from the text of a scenario, a flag or a ROS parameter."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mgsp_base.errors import InputError
from mgsp_base.files.values import parse_number, parse_truth
from mgsp_base.notices import notify
from mgsp_base.pose import Point
from mgsp_planner.model.detection_table import detection_text, parse_detection
from mgsp_planner.model.robot import Robot, parse_numbers

TRAITS = (
    "radius",
    "speed",
    "turn_rate",
    "sensor_range",
    "field_of_view",
    "range_limit",
    "return_to_start",
    "min_passage",
    "detection",
    "sensor_model",
)
_DEGREES = re.compile(r"(.*?)\s*(?:deg|degrees|°)")


def parse_trait(name: str, value: Any) -> Any:
    """Return the value of one of the `TRAITS`. A field of view may be given as `60deg`."""
    text = str(value).strip().lower() if isinstance(value, str | bool) else ""
    if name == "detection":
        return parse_detection(value)
    if name == "sensor_model":
        return None if value is None or text in ("", "none") else str(value).strip()
    if name == "return_to_start":
        return parse_truth(name, value)
    if name == "min_passage" and (value is None or text in ("auto", "none")):
        return None
    if name == "field_of_view" and (degrees := _DEGREES.fullmatch(text)):
        return math.radians(parse_number(name, degrees[1]))
    return parse_number(name, value)


def trait_text(name: str, value: Any) -> str:
    """Return the value of a trait as it stands in a list of one for each robot."""
    if name == "detection":
        return detection_text(value, " ")
    return str(value) if value is not None else "none" if name == "sensor_model" else "auto"


def notify_of_unheeded_range(traits: Mapping[str, Any]) -> None:
    """Say so if the `traits` of a robot have a sensor range that its table overrules."""
    reach, table = traits.get("sensor_range", Robot.sensor_range), traits.get("detection")
    if table and reach not in (Robot.sensor_range, table[-1][0]):
        notify(
            f"passing over the sensor range of {reach:g} m, since the table of detection ends at "
            f"{table[-1][0]:g} m"
        )


def parse_checkpoints(words: Iterable[str], names: Sequence[str]) -> dict[str, list[Point]]:
    """Return the checkpoints of the robots that have any, from words `NAME@X,Y` in order."""
    checkpoints: dict[str, list[Point]] = {}
    for word in words:
        name, _, place = word.rpartition("@")
        if name not in names:
            raise InputError(
                f"a checkpoint is {word!r}; give NAME@X,Y with one of {', '.join(names)}"
            )
        x, y = parse_numbers(f"a checkpoint of {name}", place, yaw=False)
        checkpoints.setdefault(name, []).append((x, y))
    return checkpoints


def traits_by_name(names: Sequence[str], given: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return each robot's arguments for `Robot`, from ROS parameters or launch arguments.

    A trait is `given` once for all robots, or as a list, which may be the text `[0.1, 0.3]`.
    """
    checkpoints = parse_checkpoints(str(given.get("checkpoints", "")).split(), names)
    traits: dict[str, dict[str, Any]] = {
        name: {"checkpoints": checkpoints.get(name, ())} for name in names
    }
    for trait in filter(given.__contains__, TRAITS):
        value = given[trait]
        if isinstance(value, str):
            value = value.strip("[] ").split(",") if value.startswith("[") else [value]
        values = list(value) if isinstance(value, Iterable) else [value]
        if len(values) not in (1, len(names)):
            rows = ", with spaces between the rows of each table" if trait == "detection" else ""
            raise InputError(
                f"{trait} has {len(values)} values for {len(names)} robots; give 1 or "
                f"{len(names)}{rows}"
            )
        for name, own in zip(names, values * len(names), strict=False):
            traits[name][trait] = parse_trait(trait, own)
    for own in traits.values():
        notify_of_unheeded_range(own)
    return traits
