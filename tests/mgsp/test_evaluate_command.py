import json
import re

import numpy as np
import pytest
import shapely

from tests.mgsp.test_plan_command import ARENA, mgsp


@pytest.fixture(autouse=True)
def _beside_a_corridor(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hall.geojson").write_text(json.dumps(shapely.box(0, 0, 40, 0.6).__geo_interface__))


@pytest.fixture
def score(tmp_path):
    def score(*arguments):
        assert mgsp("evaluate", *arguments, "--output", "score.json") == 0
        return json.loads((tmp_path / "score.json").read_text())

    return score


def test_a_plan_scores_as_it_said_and_its_run_nearly_so(score, tmp_path):
    assert mgsp("plan", ARENA, "--robots", 2, "--iterations", 2, "--output", "plan.json") == 0
    assert mgsp("simulate", "plan.json", "--output", "run.json") == 0
    plan, again = json.loads((tmp_path / "plan.json").read_text()), score("plan.json")
    for key in again.keys() - {"format"}:
        np.testing.assert_allclose(again[key], plan[key], rtol=1e-6)
    assert score("run.json")["expected_time"] == pytest.approx(plan["expected_time"], rel=0.15)
    assert score("plan.json", "--sensor-range", 1)["coverage"] < 0.9


@pytest.mark.parametrize(
    ("text", "seconds_a_metre"),
    [
        ("x,y\n0.3,0.3\n16.7,0.3\n", 2),
        ("x (mm),y [cm],time (ms)\n300,30,0\n16700,30,49200\n", 3),
        ("Time; Robot; X; Y\n1700000000;a;0.3;0.1\n1700000082;a;16.7;0.1\n\n", 5),
    ],
)
def test_csv_paths_score_their_closed_form(score, tmp_path, text, seconds_a_metre):
    (tmp_path / "paths.csv").write_text(text)
    figures = score("paths.csv", "--map", "hall.geojson")
    assert figures["coverage"] == pytest.approx(19.7 / 40, abs=0.002)
    assert figures["expected_time"] == pytest.approx(16.4**2 / 2 / 19.7 * seconds_a_metre, rel=0.01)
    assert figures["time_to_50"] is None


def test_a_search_goes_on_from_paths_already_driven(score, tmp_path):
    (tmp_path / "driven.csv").write_text("x,y\n1,0.3\n20,0.3\n")
    flags = "--start", "20,0.3", "--seen", "driven.csv", "--iterations", 1
    assert mgsp("plan", "hall.geojson", *flags, "--output", "plan.json", "--picture", "a.svg") == 0
    figures = score("plan.json")
    assert figures["coverage"] >= 0.995
    assert figures["makespan"] < 18 / 0.5 * 1.3


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("p.csv", "a,b\n1,2\n", "give the columns x and y"),
        ("p.csv", "x,y\n1,0.3\n2,high\n", "line 3"),
        ("p.csv", "x,y\n1,5,0,3\n", "line 2"),
        ("p.csv", "x,y,time\n1,0.3,5\n2,0.3,4\n", "run backwards"),
        ("p.csv", "x,y\n-9,0.3\n", "off the map"),
        ("p.csv", "robot,x,y\na,1,0.3\nTotal,1,0.3\n", "line 3 looks like"),
        ("p.json", "[]", "no robots with paths"),
    ],
)
def test_bad_paths_get_one_message(tmp_path, capsys, name, text, cause):
    (tmp_path / name).write_text(text)
    assert mgsp("evaluate", name, "--map", "hall.geojson") == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert name in message
    assert cause in message


def test_a_search_that_a_find_cut_short_is_compared_with_that_part_of_its_plan(capsys):
    flags = "--start", "0.3,0.3", "--iterations", 1, "--output", "plan.json"
    assert mgsp("plan", "hall.geojson", *flags) == 0
    assert mgsp("simulate", "plan.json", "--object", "20,0.3", "--output", "run.json") == 0
    capsys.readouterr()
    assert mgsp("evaluate", "run.json") == 0
    line = capsys.readouterr().out.splitlines()[-1]
    planned, share, change = map(float, re.findall(r"[-+]?\d+\.\d", line))
    # The first 3.3 m are seen at once, and the next 16.7 m at 2 s a metre.
    assert planned == pytest.approx(16.7**2 / 20, rel=0.02)
    assert share == pytest.approx(50, abs=0.5)
    assert abs(change) < 2
