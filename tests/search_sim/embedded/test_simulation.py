import json
import math

import pytest
from click.testing import CliRunner

from graph_builder.maps.reading import read_map
from mgsp import evaluate
from mgsp.cli.simulate import simulate as simulate_command
from mgsp.planning import plan_search
from mgsp_base.errors import InputError
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import Settings
from search_sim.embedded.simulation import simulate
from search_sim.embedded.world import World
from tests.conftest import ROOT
from tests.support.missions import on_whole_routes
from tests.support.plans import CORRIDOR, DIVIDED_ROOM, plan_of

EASTWARD = {"robot": [(1, 1), (10, 1), (19, 1)]}


@pytest.mark.parametrize("speed", [0.001, 0.5, 50])
def test_object_is_seen_on_coming_into_range(speed):
    run = simulate(plan_of(CORRIDOR, EASTWARD, speed=speed, coverage=1), (15, 1))
    assert run.outcome is Outcome.FOUND
    assert run.time * speed == pytest.approx(15 - 3 - 1, abs=0.06)
    assert run.tracks["robot"][-1, :3] == pytest.approx((run.time, 12, 1), abs=0.06)


def test_turning_takes_time():
    run = simulate(
        plan_of(CORRIDOR, {"robot": [(19, 1), (1, 1)]}, turn_rate=0.05, coverage=1), (5, 1)
    )
    assert run.time == pytest.approx(math.pi / 0.05 + 11 / 0.5, abs=0.21)


def test_wall_hides_an_object_in_range():
    plan = plan_of(DIVIDED_ROOM, {"robot": [(1, 1), (4.5, 1)]})
    assert simulate(plan, (5.5, 1)).outcome is Outcome.EXHAUSTED


def test_object_in_sight_of_the_start_is_found_at_once():
    run = simulate(plan_of(CORRIDOR, EASTWARD), (2, 1))
    assert (run.outcome, run.time) == (Outcome.FOUND, 0)


def test_least_separation_is_measured():
    passing = {"west": [(1, 0.5), (19, 0.5)], "east": [(19, 1.5), (1, 1.5)]}
    run = on_whole_routes(plan_of(CORRIDOR, passing)).finish()
    assert run.min_separation == pytest.approx(1, abs=0.01)


def test_robots_that_nothing_controls_drive_into_each_other():
    world = World(CORRIDOR, [Robot(name=name, start=(1, 1)) for name in "ab"])
    for goal in (3.0, 0.5):
        world.navigators["a"].go_to(goal, 1.0, 0.0)
        while world.robots["a"].corners:
            world.step()
    assert world.min_separation < 0.05


def test_planned_search_goes_much_as_planned():
    office = read_map(ROOT / "maps" / "office.yaml")
    team = [Robot(name=name, start=(1, 1)) for name in "abc"]
    plan = plan_search(office, team, Settings(iterations=5))
    run = simulate(plan)
    driven = evaluate(
        office,
        [route.robot for route in run.plan.routes],
        [track[:, [1, 2, 0]] for track in run.tracks.values()],
    )
    assert run.outcome is Outcome.EXHAUSTED
    assert run.claimed_coverage == pytest.approx(driven.coverage, abs=0.002)
    assert driven.expected_time == pytest.approx(plan.expected_time, rel=0.15)


@pytest.mark.parametrize("place", [(25, 1), (math.nan, 1), (1, 2, 3)])
def test_object_must_be_in_free_space(place):
    with pytest.raises(InputError, match="object"):
        simulate(plan_of(CORRIDOR, EASTWARD), place)


def test_command_stores_the_run(tmp_path):
    plan_of(CORRIDOR, EASTWARD, coverage=1).save(tmp_path / "plan.json")
    arguments = [f"{tmp_path}/plan.json", "--object", "15,1", "--output", f"{tmp_path}/run.json"]
    assert "found" in CliRunner().invoke(simulate_command, arguments).output
    stored = json.loads((tmp_path / "run.json").read_text())
    assert (stored["format"], stored["outcome"]) == ("mgsp-run", "found")
    assert stored["min_separation"] is None
    assert stored["robots"][0]["path"][-1] == pytest.approx([12, 1, stored["time"], 0], abs=0.06)


def test_command_injects_faults_and_says_what_is_unseen(tmp_path):
    plan_of(CORRIDOR, EASTWARD, coverage=0.99).save(tmp_path / "plan.json")
    arguments = [f"{tmp_path}/plan.json", "--fail", "robot@12", "--output", f"{tmp_path}/run.json"]
    printed = CliRunner().invoke(simulate_command, arguments).output
    assert "incomplete, as no robot is working; robot is silent" in printed
    stored = json.loads((tmp_path / "run.json").read_text())
    (place,) = stored["unseen"]
    assert (place["x"], place["probability"]) == pytest.approx((15, 0.5), rel=0.02)
    assert stored["events"][0] == {
        "time": pytest.approx(15, abs=0.2),
        "robot": "robot",
        "text": "has fallen silent",
    }


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--fail", "robot", "give NAME@SECONDS"),
        ("--fail", "robot@-1", "0 or more"),
        ("--fail", "nobody@1", "no robot is named 'nobody'"),
        ("--silent", "robot@9:3", "a later one"),
        ("--slow", "robot@2", "up to 1"),
        ("--obstacle", "1,1,0.3", "is on robot"),
        ("--obstacle", "5,1", "X,Y,RADIUS"),
        ("--habit", "sulk", "'sulk' is unknown"),
        ("--pose-noise", "2", "half the sensor range"),
    ],
)
def test_bad_fault_is_named(tmp_path, option, value, cause):
    plan_of(CORRIDOR, EASTWARD, coverage=1).save(tmp_path / "plan.json")
    result = CliRunner().invoke(simulate_command, [f"{tmp_path}/plan.json", option, value])
    assert isinstance(result.exception, InputError)
    assert cause in str(result.exception)
