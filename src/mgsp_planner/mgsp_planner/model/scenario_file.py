"""Scenario files: YAML that describes a mission once, for the command line and for launch."""

import difflib
import re
from pathlib import Path

from graph_builder.maps.reading import MAP_KINDS
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.documents import checked_document
from mgsp_base.files.overwriting import ledger
from mgsp_base.files.text import read_text, read_yaml
from mgsp_base.limits import MOST_YAML
from mgsp_base.notices import notify_of_case_twins
from mgsp_planner.model.robot import require_team
from mgsp_planner.model.scenario import Scenario, ScenarioBuilder, named_robot
from mgsp_planner.model.settings import Settings

VERSION = 1
_READING = (
    "topic",
    "resolution",
    "grey_is_unknown",
    "unknown_grey",
    "free_threshold",
    "occupied_threshold",
)
_KEY_OF_A_MAP = re.compile(
    r"""^[^#\n]*\b(image|origin|free_thresh)["']?\s*:""", re.MULTILINE | re.I
)


def is_scenario(file: Path) -> bool:
    """Tell whether `file` is YAML that is meant as a scenario, and not as a Nav2 map."""
    if file.suffix.lower() not in (".yaml", ".yml"):
        return False
    text = read_text(file, MOST_YAML)
    return ":" in text and not _KEY_OF_A_MAP.search(text)


def read_scenario(file: str | Path) -> Scenario:
    """Read a scenario file, and the map that it names."""
    builder = read_builder(Path(file).expanduser())
    with naming_file(file):
        return builder.load()


def read_builder(file: Path) -> ScenarioBuilder:
    """Read a scenario file alone. The files that it names lie relative to it."""
    # A plain map need not wait for the schema library.
    from mgsp_planner.model.scenario_schema import checked_scenario

    with naming_file(file):
        if file.suffix.lower() in (".yaml", ".yml") and not is_scenario(file):
            raise InputError("it is no scenario; give a file with the keys map and robots")
        document = read_yaml(file)
        if isinstance(document, dict):
            if not any(
                difflib.get_close_matches(key.lower(), ("map", "robots")) for key in document
            ):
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
        scenario = checked_scenario(document)
        named = scenario.given("map", "prior", "keep_out", "boundary", "world")
        files = {key: file.parent / Path(name).expanduser() for key, name in named.items()}
        for source in files.values():
            ledger().note_input(source)
        simulation = {"world": files.pop("world")} if "world" in files else {}
        settings = scenario.given("margin", "coverage", "scans_hide")
        Settings(**settings)
        robots = [
            {"name": f"robot{number}"} | scenario.defaults.given() | robot.given()
            for number, robot in enumerate(scenario.robots, 1)
        ]
        require_team([named_robot({"start": (0, 0)} | robot) for robot in robots])
        notify_of_case_twins((robot["name"] for robot in robots), "robot")
        return ScenarioBuilder(
            files.pop("map"),
            files | scenario.given(*_READING),
            robots,
            settings,
            simulation | scenario.given("lidar_range"),
        )
