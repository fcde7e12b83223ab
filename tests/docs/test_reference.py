"""The reference pages and the architecture page agree with the code."""

import inspect
import json
import re
from dataclasses import fields
from functools import reduce

import pytest

import mgsp
from docs.generate import COMMANDS, command_reference
from mgsp_planner.mission.states import ROBOT_TRANSITIONS, SEARCH_TRANSITIONS, SearchState
from mgsp_planner.model.scenario_schema import ScenarioKeys
from search_sim.embedded.faults import HABITS
from tests.conftest import ROOT
from tests.support.launch_files import declared_arguments
from tests.support.pages import DOCS, code_in, listed, rows, section

PYTHON = (DOCS / "reference" / "python.md").read_text()
ARCHITECTURE = (DOCS / "architecture.md").read_text()


def test_the_command_reference_is_up_to_date():
    assert COMMANDS.read_text() == command_reference(), "run `make docs`"


def test_every_public_name_is_in_the_manual():
    assert [name for name in mgsp.__all__ if not re.search(rf"`(mgsp\.)?{name}\b", PYTHON)] == []


@pytest.mark.parametrize("call", sorted(name for name in listed(PYTHON, "Name") if "(" in name))
def test_a_signature_in_the_manual_is_the_real_one(call):
    name, *arguments = re.findall(r"[\w.]+", call)
    name = name.replace("problem.", "Problem.")
    real = inspect.signature(reduce(getattr, name.split("."), mgsp)).parameters
    # The rounding is for the reader of TSPLIB files, and is not offered.
    assert arguments == [parameter for parameter in real if parameter not in ("self", "rounding")]


def test_the_launch_reference_has_every_argument_and_no_other():
    declared = set().union(*map(declared_arguments, (ROOT / "launch").rglob("*.launch.py")))
    assert listed((DOCS / "reference" / "launch.md").read_text(), "Argument") == declared


def test_the_scenario_reference_has_every_key_and_its_default():
    assert listed(section("reference/scenario.md", "Keys at the top"), "Key") == set(
        ScenarioKeys.model_fields
    )
    robot = section("reference/scenario.md", "Keys of a robot")
    assert listed(robot, "Key") == {field.name for field in fields(mgsp.Robot)}
    numbers = {
        key.strip("`"): float(default)
        for key, default, _ in rows(robot, "Key")
        if default[0].isdigit()
    }
    assert numbers == {key: getattr(mgsp.Robot, key) for key in numbers} != {}


@pytest.mark.parametrize(("kind", "heading"), [(mgsp.Plan, "Plan files"), (mgsp.Run, "Run files")])
def test_the_format_reference_has_every_key_that_is_written(kind, heading, tmp_path):
    stored = ROOT / "tests" / "releases" / "stored" / "6ae7973"
    kind.load(stored / f"{kind.__name__.lower()}-1.json").save(tmp_path / "file.json")
    written = json.loads((tmp_path / "file.json").read_text())
    assert listed(section("reference/formats.md", heading), "Key") == set(written)


def test_the_manual_has_every_habit():
    assert listed(section("how-to/faults.md", "Habits of Nav2"), "Habit") == set(HABITS)


@pytest.mark.parametrize(
    ("title", "table"),
    [("State of the search", SEARCH_TRANSITIONS), ("Condition of a robot", ROBOT_TRANSITIONS)],
)
def test_the_architecture_page_has_every_state_and_transition(title, table):
    shown = {row[0].strip("`"): set(code_in(row[-1])) for row in rows(ARCHITECTURE, title)}
    assert shown == {
        state.name: {target.name for target in transitions.values() if target is not state}
        for state, transitions in table.items()
    }


def test_the_architecture_page_has_the_phase_of_each_state():
    shown = {row[0].strip("`"): row[1] for row in rows(ARCHITECTURE, "State of the search")}
    assert shown == {state.name: state.phase.value for state in SearchState}


def test_the_architecture_page_has_every_folder_of_every_package():
    folders = {file.parent for file in ROOT.glob("src/*/*/*/__init__.py")}
    assert [folder for folder in folders if f"{folder.name}/`" not in ARCHITECTURE] == []
