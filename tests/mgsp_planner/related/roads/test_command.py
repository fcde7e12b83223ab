import json
import re
import shlex
from functools import partial

import pytest
from click.testing import CliRunner

from mgsp.cli.roads import roads
from mgsp_base.errors import InputError
from tests.conftest import ROOT
from tests.mgsp_planner.related.roads.networks import paper_roads

HEADER = "from,to,length,level\n"
MANUAL = (ROOT / "docs" / "related" / "roads.md").read_text()


@pytest.fixture
def run(run_on_table):
    return partial(run_on_table, roads, "roads.csv")


def test_the_papers_network_runs_from_a_file(run):
    rows = "".join(",".join(map(str, road)) + "\n" for road in paper_roads(lambda k: 5 - k))
    lines = run(HEADER + rows, "--depot 0 --vehicles 1,4,16,64").stdout.splitlines()
    assert [line.split() for line in lines[1:5]] == [
        ["1", "3", "1", "1", "16", "16"],
        ["2", "12", "4", "4", "12", "48"],
        ["3", "48", "16", "16", "8", "128"],
        ["4", "192", "64", "64", "4", "256"],
    ]


def test_names_stay_text_in_a_spreadsheets_file(run, tmp_path):
    text = "\ufeffLevel;From;To;Length (m)\n1;007;7;1,5\n\n2;7;Süd, 1e3;2\n1;7;007;1,5\n"
    result = run(text, "--depot 007 --vehicles 1,3,1 --output tours.json")
    assert "Idle vehicles: 2 of level 2, 1 of level 3" in result.stdout
    saved = json.loads((tmp_path / "tours.json").read_text())
    assert saved["addresses"] == {"007": "10", "7": "20", "Süd, 1e3": "21"}
    assert (saved["length"], saved["makespan"]) == (3 + 4, 1.5 + 4)
    assert [tour["path"] for tour in saved["tours"]] == [
        ["007", "7", "007"],
        ["7", "Süd, 1e3", "7"],
    ]


def test_the_manuals_commands_print_what_it_shows(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    shown = re.findall(r"```sh\nmgsp roads (.*?)\n```\s+```\n(.*?)```", MANUAL, re.DOTALL)
    assert len(shown) == 2
    for arguments, output in shown:
        assert CliRunner().invoke(roads, shlex.split(arguments)).stdout == output


def test_the_manuals_file_is_what_its_network_gives(run, tmp_path):
    run(re.search(r"```csv\n(.*?)```", MANUAL, re.DOTALL)[1], "--depot Dock --output tours.json")
    shown = re.search(r"```json\n(.*?)```", MANUAL, re.DOTALL)[1]
    assert json.loads((tmp_path / "tours.json").read_text()) == json.loads(shown)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,b,-1,1", "line 2: the length from 'a' to 'b' is -1"),
        ("a,b,nan,1", "line 2: the length from 'a' to 'b' is nan"),
        ("a,b,1,1\nb,c,1,0", "line 3: the level from 'b' to 'c' is 0"),
        ("a,b,1,1.5", "line 2: level is '1.5'"),
        ("a,b,1,inf", "line 2: level is 'inf'"),
        ("a,b,1", "line 2: level is ''"),
        ("a,,1,1", "line 2: a place is called ''"),
        ("a,a,1,1", "line 2: a road leads from 'a' to itself"),
        ("a,b,1,1\nb,a,2,1", "the level 1 road between 'b' and 'a' has the lengths 1.0 and 2.0"),
        ("a,b c,1,1\na,b\xa0c,1,1", r"the names 'b c' and 'b\\xa0c' look alike"),
        ("b,c,1,1", "no road leads to 'a'"),
    ],
)
def test_a_bad_file_is_refused_by_name(run, rows, message):
    with pytest.raises(InputError, match=f"^roads.csv: {message}"):
        run(HEADER + rows, "--depot a")


@pytest.mark.parametrize("vehicles", ["1,,2", "1.5", "-1", "two"])
def test_bad_vehicles_are_refused(run, vehicles):
    result = run(HEADER + "a,b,1,1", f"--depot a --vehicles {vehicles}")
    assert result.exit_code == 2
    assert f"it is {vehicles!r}; give a whole number a level" in result.output
