"""The keys of a scenario file, and the words for a mistake in one."""

import difflib
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, ValidationInfo
from pydantic_core import ErrorDetails

from mgsp_base.errors import InputError
from mgsp_base.files.values import parse_number, parse_truth
from mgsp_base.notices import notify
from mgsp_planner.model.robot import as_pose, parse_numbers
from mgsp_planner.model.robot_traits import parse_trait

# What people write, and is too unlike the right key for its letters to tell.
_SYNONYMS = {
    "fov": "field_of_view",
    "range": "sensor_range or range_limit",
    "max_length": "range_limit",
    "battery": "range_limit",
    "return": "return_to_start",
    "waypoints": "checkpoints",
    "pose": "start",
    "team": "robots",
    "detector": "detection",
}


def _read_by(parse: Callable[[str, Any], Any]) -> BeforeValidator:
    """Have `parse` read a key's text. It is given the key too, for its messages."""

    def read(value: Any, info: ValidationInfo) -> Any:
        return parse(str(info.field_name), value)

    return BeforeValidator(read)


def _numbers(name: str, value: Any, *, yaw: bool) -> list[float]:
    """Return the numbers of a point, which is a list or the text `X,Y`."""
    if isinstance(value, list) and len(value) > 1:
        value = [parse_number(name, word) for word in value]
    words = value if isinstance(value, list) else [value]
    return parse_numbers(name, ",".join(map(str, words)), yaw=yaw)


def _checkpoints(points: Any) -> list[list[float]]:
    if not isinstance(points, list) or any(
        isinstance(point, str) and "," not in point for point in points
    ):
        raise InputError("checkpoints is not a list of points; give [[X, Y], [X, Y]]")
    return [_numbers("a checkpoint", point, yaw=False) for point in points]


_Text = Annotated[str, Field(pattern=r"^[^\x00]*$")]
_Number = Annotated[Any, _read_by(parse_number)]
_Truth = Annotated[Any, _read_by(parse_truth)]
_Trait = Annotated[Any, _read_by(parse_trait)]
_Start = Annotated[
    Any, BeforeValidator(lambda text: as_pose(_numbers("the start", text, yaw=True)))
]


class _Section(BaseModel, extra="forbid"):
    def given(self, *keys: str) -> dict[str, Any]:
        """Return what the file says of these `keys`, or of all."""
        chosen = self.model_fields_set.intersection(keys or self.model_fields_set)
        return {key: value for key, value in self if key in chosen}


class _Defaults(_Section):
    start: _Start = None
    radius: _Trait = None
    speed: _Trait = None
    turn_rate: _Trait = None
    sensor_range: _Trait = None
    field_of_view: _Trait = None
    range_limit: _Trait = None
    return_to_start: _Trait = None
    min_passage: _Trait = None
    detection: _Trait = None
    sensor_model: _Trait = None


class _Robot(_Defaults):
    name: _Text = ""
    checkpoints: Annotated[Any, BeforeValidator(_checkpoints)] = None


class ScenarioKeys(_Section):
    """What a scenario may say. The defaults of what it leaves out are those of its users."""

    format: Any = None
    version: Any = None
    map: _Text
    prior: _Text = ""
    keep_out: _Text = ""
    boundary: _Text = ""
    topic: _Text = ""
    grey_is_unknown: _Truth = None
    resolution: _Number = None
    free_threshold: _Number = None
    occupied_threshold: _Number = None
    unknown_grey: _Number = None
    margin: _Number = None
    coverage: _Number = None
    scans_hide: _Truth = None
    world: _Text = ""
    lidar_range: _Number = None
    defaults: _Defaults = _Defaults()
    robots: list[_Robot] = [_Robot()]


def checked_scenario(document: Any) -> ScenarioKeys:
    """Return what a scenario says, whatever the case of its keys. A blank value says nothing."""
    top = _tidied(document, "the scenario")
    if isinstance(top, dict) and "defaults" in top:
        top["defaults"] = _tidied(top["defaults"], "defaults")
    if isinstance(top, dict) and isinstance(top.get("robots"), list):
        top["robots"] = [_tidied(robot, f"robot {n}") for n, robot in enumerate(top["robots"], 1)]
    try:
        return ScenarioKeys.model_validate(top)
    except ValidationError as errors:
        # A key is often missing only because it is misspelt.
        first = min(errors.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError(_mistake(first, top)) from None


def _tidied(section: Any, name: str) -> Any:
    if not isinstance(section, dict):
        return section
    entries = {}
    for given, value in section.items():
        if (key := re.sub(r"[- ]", "_", given.strip().lower())) in entries:
            raise InputError(f"{name} has the key {key:.40} twice; keep only one")
        entries[key] = value
    known = _Robot.model_fields | ScenarioKeys.model_fields
    if blank := [key for key in entries if key in known and entries[key] in ("", "~", "null")]:
        notify(f"{name} has no value for {', '.join(blank)}; taking the default")
    return {key: value for key, value in entries.items() if key not in blank}


def _mistake(error: ErrorDetails, top: Any) -> str:
    place, kind = error["loc"], error["type"]
    path, key = (place, "") if kind == "model_type" else (place[:-1], str(place[-1]))
    schema, section = (_Defaults, "defaults") if path else (ScenarioKeys, "the scenario")
    if len(path) == 2:
        schema, section = _Robot, f"robot {int(path[1]) + 1}"
    keys = list(schema.model_fields)
    match kind:
        case "extra_forbidden":
            return f"{section} has the unknown key {key!r:.40}; {_advice(key, keys)}"
        case "model_type":
            return f"{section} has no keys; give some of {', '.join(keys)}"
        case "missing":
            return "it names no map; add a line such as 'map: office.yaml'"
        case "list_type":
            return "robots is not a list; begin each robot with a dash, as in '- name: ant'"
        case "value_error" if len(path) == 2:
            return f"{top['robots'][path[1]].get('name', section)!s:.40}: {error['ctx']['error']}"
        case "value_error":
            return ": ".join([*map(str, path), str(error["ctx"]["error"])])
    return f"{key} of {section} holds a list, further keys or a NUL; give plain text"


def _advice(key: str, keys: list[str]) -> str:
    if key in _Robot.model_fields:
        return "it belongs under a robot"
    if key in ScenarioKeys.model_fields:
        return "it belongs at the top level"
    likely = [_SYNONYMS[key]] if key in _SYNONYMS else difflib.get_close_matches(key, keys, 1)
    return f"did you mean {likely[0]}?" if likely else f"give one of {', '.join(keys)}"
