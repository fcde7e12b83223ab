"""Scenario files: YAML that describes a mission once, for the command line and for launch."""

import difflib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from graph_builder.maps.reading import MAP_KINDS
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.documents import checked_document
from mgsp_base.files.text import read_text, read_yaml
from mgsp_base.files.values import parse_number, parse_truth
from mgsp_base.limits import MOST_YAML
from mgsp_base.notices import notify, notify_of_case_twins
from mgsp_planner.model.robot import as_pose, parse_numbers, require_team
from mgsp_planner.model.robot_traits import TRAITS, parse_trait
from mgsp_planner.model.scenario import Scenario, ScenarioBuilder, named_robot
from mgsp_planner.model.settings import Settings

VERSION = 1
_FILES, _SETTINGS = ("map", "prior", "keep_out", "boundary"), ("margin", "coverage")
_NUMBERS = ("resolution", "free_threshold", "occupied_threshold", "unknown_grey")
_READING = ("topic", "grey_is_unknown", *_NUMBERS)
KEYS = (
    "format",
    "version",
    *_FILES,
    *_READING,
    *_SETTINGS,
    "scans_hide",
    "world",
    "lidar_range",
    "defaults",
    "robots",
)
_DEFAULT_KEYS = ("start", *TRAITS)
_ROBOT_KEYS = ("name", *_DEFAULT_KEYS, "checkpoints")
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
_KEY_OF_A_MAP = re.compile(
    r"""^[^#\n]*\b(image|origin|free_thresh)["']?\s*:""", re.MULTILINE | re.I
)


def is_scenario(file: Path) -> bool:
    """Tell whether `file` is YAML that is meant as a scenario, and not as a Nav2 map."""
    if file.suffix.lower() not in (".yaml", ".yml"):
        return False
    text = read_text(file, MOST_YAML, quiet=True)
    return ":" in text and not _KEY_OF_A_MAP.search(text)


def read_scenario(file: str | Path) -> Scenario:
    """Read a scenario file, and the map that it names."""
    builder = read_builder(Path(file).expanduser())
    with naming_file(file):
        return builder.load()


def read_builder(file: Path) -> ScenarioBuilder:
    """Read a scenario file alone. The files that it names lie relative to it."""
    with naming_file(file):
        if file.suffix.lower() in (".yaml", ".yml") and not is_scenario(file):
            raise InputError("it is no scenario; give a file with the keys map and robots")
        document = read_yaml(file)
        if isinstance(document, dict):
            if not any(difflib.get_close_matches(it.lower(), ("map", "robots")) for it in document):
                raise InputError(
                    "it is neither a Nav2 map, which has the key image, nor a scenario, which has "
                    f"the key map; give {MAP_KINDS}"
                )
            # A newer version may have keys that are unknown here.
            version = str(document.get("version", VERSION))
            stamp = {"format": document.get("format", "mgsp-scenario"), "version": version}
            stamp["version"] = (
                int(version) if version.isdecimal() and len(version) < 99 else version
            )
            checked_document(file, stamp, "scenario", VERSION)
        top = _mapping(document, KEYS, "the scenario")
        if "map" not in top:
            raise InputError("it names no map; add a line such as 'map: office.yaml'")
        layers: dict[str, Any] = {
            key: file.parent / Path(_text(key, top[key])).expanduser()
            for key in _FILES
            if key in top
        }
        if "topic" in top:
            layers["topic"] = _text("topic", top["topic"])
        layers |= {key: parse_number(key, top[key]) for key in _NUMBERS if key in top}
        if "grey_is_unknown" in top:
            layers["grey_is_unknown"] = parse_truth("grey_is_unknown", top["grey_is_unknown"])
        settings: dict[str, Any] = {
            key: parse_number(key, top[key]) for key in _SETTINGS if key in top
        }
        if "scans_hide" in top:
            settings["scans_hide"] = parse_truth("scans_hide", top["scans_hide"])
        Settings(**settings)
        simulation: dict[str, Any] = {}
        if "world" in top:
            simulation["world"] = file.parent / Path(_text("world", top["world"])).expanduser()
        if "lidar_range" in top:
            simulation["lidar_range"] = parse_number("lidar_range", top["lidar_range"])
        return ScenarioBuilder(layers.pop("map"), layers, _team(top), settings, simulation)


def _team(top: dict[str, Any]) -> list[dict[str, Any]]:
    defaults = _mapping(top.get("defaults", {}), _DEFAULT_KEYS, "defaults")
    entries = top.get("robots", [{}])
    if not isinstance(entries, list):
        raise InputError("robots is not a list; begin each robot with a dash, as in '- name: ant'")
    robots = []
    for number, entry in enumerate(entries, 1):
        given = defaults | _mapping(entry, _ROBOT_KEYS, f"robot {number}")
        name = _text(f"the name of robot {number}", given.pop("name", f"robot{number}"))
        try:
            robots.append({"name": name} | {key: _value(key, it) for key, it in given.items()})
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    require_team([named_robot({"start": (0, 0)} | robot) for robot in robots])
    notify_of_case_twins((robot["name"] for robot in robots), "robot")
    return robots


def _value(key: str, value: Any) -> Any:
    if key == "start":
        return as_pose(_numbers("the start", value, yaw=True))
    if key != "checkpoints":
        return parse_trait(key, value)
    if not isinstance(value, list) or any(_is_number(point) for point in value):
        raise InputError("checkpoints is not a list of points; give [[X, Y], [X, Y]]")
    return [_numbers("a checkpoint", point, yaw=False) for point in value]


def _is_number(value: Any) -> bool:
    return isinstance(value, str) and "," not in value


def _numbers(name: str, value: Any, *, yaw: bool) -> list[float]:
    words = value if isinstance(value, list) else [value]
    texts = [_text(name, word) for word in words]
    if len(texts) > 1:
        texts = [str(parse_number(name, text)) for text in texts]
    return parse_numbers(name, ",".join(texts), yaw=yaw)


def _text(name: str, value: Any) -> str:
    if not isinstance(value, str) or "\0" in value:
        raise InputError(f"{name} holds a list, further keys or a NUL; give plain text")
    return value


def _mapping(value: Any, keys: Sequence[str], name: str) -> dict[str, Any]:
    """Return the entries of `value` that are not blank, whatever the case of their keys."""
    if not isinstance(value, dict):
        raise InputError(f"{name} has no keys; give some of {', '.join(keys)}")
    entries = {}
    for given, entry in value.items():
        key = re.sub(r"[- ]", "_", given.strip().lower())
        if key not in keys:
            raise InputError(f"{name} has the unknown key {given!r:.40}; {_advice(key, keys)}")
        if key in entries:
            raise InputError(f"{name} has the key {key} twice; keep only one")
        entries[key] = entry
    if blank := [key for key, entry in entries.items() if entry in ("", "~", "null")]:
        notify(f"{name} has no value for {', '.join(blank)}; taking the default")
    return {key: entry for key, entry in entries.items() if key not in blank}


def _advice(key: str, keys: Sequence[str]) -> str:
    if key in _ROBOT_KEYS or key in KEYS:
        return f"it belongs {'under a robot' if key in _ROBOT_KEYS else 'at the top level'}"
    likely = [_SYNONYMS[key]] if key in _SYNONYMS else difflib.get_close_matches(key, keys, 1)
    return f"did you mean {likely[0]}?" if likely else f"give one of {', '.join(keys)}"
