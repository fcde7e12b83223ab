import json
from functools import partial

import pytest

from mgsp.cli.line import line
from mgsp_base.errors import InputError

HEADER = "stop,position,after\n"


@pytest.fixture
def run(run_on_table):
    return partial(run_on_table, line, "stops.csv")


@pytest.mark.parametrize(("option", "method"), [("auto", "exact"), ("greedy", "greedy")])
def test_line_prints_and_writes_the_order_with_names_as_text(run, tmp_path, option, method):
    text = HEADER + "7,2,007\n007,5,\nNaN,4,7\n1e3,-3\n"
    result = run(text, f"--start -1 --method {option} --output order.json")
    assert result.stdout.splitlines()[1:] == ["1e3 at -3", "007 at 5", "7 at 2", "NaN at 4"]
    assert json.loads((tmp_path / "order.json").read_text()) == {
        "format": "mgsp-order",
        "version": 1,
        "distance": 2 + 8 + 3 + 2 + 5,
        "optimal": method == "exact",
        "method": method,
        "start": -1,
        "order": ["1e3", "007", "7", "NaN"],
        "positions": [-3, 5, 2, 4],
    }


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,b\nb,2,c\nc,3,b\n", "line 3: the order has a cycle, 'b' after 'c' after 'b'"),
        ("a,1,a\n", "line 2: the order has a cycle, 'a' after 'a'"),
        ("".join(f"{n},1,{(n + 1) % 99}\n" for n in range(99)), r"line 2: .*\.\.\. after '0', so"),
        ("a,1,\nb,2,A\n", "line 3: 'b' comes after 'A', but there is no stop 'A'"),
        ("a,1,\nb,2,a\nc,3,a\n", "line 4: 'b' and 'c' both come after 'a'"),
        ("a,1,\na,2,\n", "line 3: the stop 'a' is also on line 2"),
        (",1,\n", "line 2: the stop has no name"),
        ("a,far,\n", "line 2: position is 'far'"),
        ("a,1,\nb,nan,\n", "line 3: the position of 'b' is nan"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_input_is_refused_with_its_line(run, rows, message):
    with pytest.raises(InputError, match=f"^stops.csv: {message}"):
        run(HEADER + rows)


def test_a_misspelt_after_column_does_not_drop_the_constraints(run):
    with pytest.raises(InputError, match="give the columns stop, position and after"):
        run("stop,position,afer\na,1,\nb,2,a\n")
