import json
import math
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from graph_builder.errors import InputError
from graph_builder.reading import read_map
from graph_builder.space import Space
from mgsp.cli.simulate import simulate as simulate_command
from mgsp_planner.mission import Outcome
from mgsp_planner.planning import plan_search
from mgsp_planner.scoring import score_tracks
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot
from search_sim.simulation import simulate
from tests.conftest import ROOT
from tests.simulator.plans import CORRIDOR, DIVIDED_ROOM, plan_of

EASTWARD = {"robot": [(1, 1), (10, 1), (19, 1)]}


@pytest.mark.parametrize("speed", [0.001, 0.5, 50])
def test_object_is_seen_on_coming_into_range(speed):
    run = simulate(plan_of(CORRIDOR, EASTWARD, speed=speed), (15, 1))
    assert run.outcome is Outcome.FOUND
    assert run.time * speed == pytest.approx(15 - 3 - 1, abs=0.06)
    assert run.tracks["robot"][-1] == pytest.approx((run.time, 12, 1), abs=0.06)


def test_turning_takes_time():
    run = simulate(plan_of(CORRIDOR, {"robot": [(19, 1), (1, 1)]}, turn_rate=0.05), (5, 1))
    assert run.time == pytest.approx(math.pi / 0.05 + 11 / 0.5, abs=0.11)


def test_wall_hides_an_object_in_range():
    plan = plan_of(DIVIDED_ROOM, {"robot": [(1, 1), (4.5, 1)]})
    assert simulate(plan, (5.5, 1)).outcome is Outcome.EXHAUSTED


def test_object_in_sight_of_the_start_is_found_at_once():
    run = simulate(plan_of(CORRIDOR, EASTWARD), (2, 1))
    assert (run.outcome, run.time) == (Outcome.FOUND, 0)


def test_unreachable_waypoint_is_given_up_and_leaves_the_search_incomplete():
    plan = plan_of(CORRIDOR, EASTWARD)
    astray = replace(plan.routes[0], waypoints=np.array([(50.0, 1.0), (7.0, 1.0)]))
    run = simulate(replace(plan, routes=(astray,)))
    assert run.outcome is Outcome.INCOMPLETE
    assert run.coverage == pytest.approx(0.5, abs=0.01)


def test_least_separation_is_measured():
    passing = {"west": [(1, 0.5), (19, 0.5)], "east": [(19, 1.5), (1, 1.5)], "idle": [(10, 1.7)]}
    assert simulate(plan_of(CORRIDOR, passing)).min_separation == pytest.approx(0.2, abs=0.01)


def test_planned_search_goes_much_as_planned():
    office = read_map(ROOT / "maps" / "office.yaml")
    team = [Robot(name=name, start=(1, 1)) for name in "abc"]
    plan = plan_search(office, team, Settings(iterations=5))
    run = simulate(plan)
    driven = score_tracks(Space(office, 0.22, [(1, 1)]), list(run.tracks.values()), 3.0)
    assert run.outcome is Outcome.EXHAUSTED
    assert run.coverage == pytest.approx(driven.coverage, abs=0.003)
    assert driven.expected_time == pytest.approx(plan.expected_time, rel=0.1)


@pytest.mark.parametrize("place", [(25, 1), (math.nan, 1), (1, 2, 3)])
def test_object_must_be_in_free_space(place):
    with pytest.raises(InputError, match="object"):
        simulate(plan_of(CORRIDOR, EASTWARD), place)


def test_command_stores_the_run(tmp_path):
    plan_of(CORRIDOR, EASTWARD).save(tmp_path / "plan.json")
    arguments = [f"{tmp_path}/plan.json", "--object", "15,1", "--output", f"{tmp_path}/run.json"]
    assert "found" in CliRunner().invoke(simulate_command, arguments).output
    stored = json.loads((tmp_path / "run.json").read_text())
    assert (stored["format"], stored["outcome"]) == ("mgsp-run", "found")
    assert stored["min_separation"] is None
    assert stored["robots"][0]["path"][-1] == pytest.approx([12, 1, stored["time"]], abs=0.06)
