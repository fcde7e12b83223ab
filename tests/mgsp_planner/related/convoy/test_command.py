import json
import subprocess
import sys
from functools import partial

import pytest

from mgsp.cli.convoy import convoy
from mgsp_base.errors import InputError

HEADER = "capacity,consumption\n"


@pytest.fixture
def run(run_on_table):
    return partial(run_on_table, convoy, "fleet.csv")


@pytest.mark.parametrize(("option", "method"), [("auto", "exact"), ("greedy", "greedy")])
def test_convoy_prints_and_writes_the_stopping_points(run, tmp_path, option, method):
    text = "name,capacity,consumption\n007,10,1\n\n,16,3\n"
    result = run(text, f"--method {option} --output convoy.json")
    assert result.stdout.splitlines()[1:] == ["vehicle 2 stops at 2", "vehicle 1 (007) stops at 7"]
    assert json.loads((tmp_path / "convoy.json").read_text()) == {
        "format": "mgsp-convoy",
        "version": 1,
        "range": 16 / 8 + 10 / 2,
        "optimal": method == "exact",
        "method": method,
        "order": [2, 1],
        "names": ["2", "007"],
        "stopping_points": [2, 7],
    }


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("5,1\n5,0\n", "line 3: consumption is 0, so"),
        ("5,-1\n", "line 2: consumption is -1"),
        ("-5,1\n", "line 2: capacity is -5"),
        ("nan,1\n", "line 2: capacity is nan"),
        ("5,inf\n", "line 2: consumption is inf"),
        ("5,1e-320\n", "line 2: consumption is 1e-320; choose units"),
        ("5\n", "line 2: consumption is ''"),
        ("", "it has no rows"),
        ("5,1\n" * 25, "there are 25 vehicles, too many for the exact method"),
    ],
)
def test_bad_input_is_refused(run, rows, message):
    with pytest.raises(InputError, match=f"^fleet.csv: {message}"):
        run(HEADER + rows, "--method exact")


def test_the_command_has_nothing_to_compile():
    check = "import sys, mgsp.cli.convoy; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
