import json

import pytest
from click.testing import CliRunner

from mgsp.cli.solve import solve
from mgsp_base.errors import InputError

# Four vertices on a line, at 0, 1.4, 5 and -2.
LINE = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1.4 0\n3 5 0\n4 -2 0\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line.tsp").write_text(LINE)
    (tmp_path / "weights.txt").write_text("0\n1\n100\n1\n")
    return lambda arguments: CliRunner().invoke(solve, arguments, catch_exceptions=False)


@pytest.mark.parametrize(
    ("options", "cost", "routes"),
    [
        ("--robots 2", 1 + 5 + 2, [[1, 2, 3], [1, 4]]),
        ("--robots 2 --distances real --method paper --seed 3", 1.4 + 5 + 2, [[1, 2, 3], [1, 4]]),
        ("--weights weights.txt --iterations 8", 1 + 500 + 12, [[1, 2, 3, 4]]),
        ("--start 4 --start 3 --time-limit 60", 2 + 3, [[3], [4, 1, 2]]),
        ("--weights weights.txt --max-length 9", 2 + 5 + 900, [[1, 4, 2, 3]]),
        ("--max-length 1 --max-length 9", 1 + 2 + 9, [[1, 2], [1, 4, 3]]),
        ("--max-length 2 --max-length 14 --return-to-start", 1 + 2 + 9, [[1, 2], [1, 4, 3]]),
    ],
)
def test_solve_prints_the_cost_and_writes_the_routes(run, tmp_path, options, cost, routes):
    result = run(f"line.tsp {options} --output routes.json")
    saved = json.loads((tmp_path / "routes.json").read_text())
    assert f"cost {cost:g}\n" in result.stdout
    assert saved["cost"] == pytest.approx(cost)
    assert sorted(saved["routes"]) == routes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.tsp", "absent.tsp: No such file"),
        ("line.tsp --weights absent.txt", "^absent.txt: No such file"),
        ("line.tsp --robots 0", "number of robots is 0"),
        ("line.tsp --start 5", "line.tsp: there is no vertex 5"),
        ("line.tsp --robots 3 --start 1 --start 2", "one start for all, or one each"),
        ("line.tsp --robots 3 --max-length 9 --max-length 9", "one length for all, or one each"),
        ("line.tsp --max-length 9 --return-to-start", r"no feasible .* \(id 3 in a file\)"),
        ("line.tsp --return-to-start", "counts only towards a maximum length"),
    ],
)
def test_bad_input_is_refused(run, arguments, message):
    with pytest.raises(InputError, match=message):
        run(arguments)
