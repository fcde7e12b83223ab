"""The probability of detection is of the whole prior, and rests on what robots truly saw."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
import shapely

import mgsp
from mgsp_planner.mission.belief.figures import missed_grid
from mgsp_planner.mission.inputs import GiveHint
from search_sim.embedded.simulation import Setup, Simulation
from tests.support.floor_plans import room

GREEDY = mgsp.Settings(method="greedy")
ANT = mgsp.Robot(name="ant", start=(1, 2))
HALL = room(60, 4)
# The m² of the hall that a range of 3 m takes in ahead of a robot on its centre line.
CAP = 2 * math.sqrt(5) + 9 * math.asin(2 / 3)
# A room of 40 m², and behind a wall with a crack of 2 cm in its corner, one of 20 m².
CRACKED = mgsp.Map(
    shapely.union_all(
        [shapely.box(0, 0, 10, 4), shapely.box(10, 0, 14, 0.02), shapely.box(14, 0, 19, 4)]
    )
)
CLOSED = mgsp.Map(shapely.box(0, 0, 10, 4) | shapely.box(14, 0, 19, 4))
STORE = mgsp.Prior.from_polygons([(shapely.box(14, 0, 19, 4), 3)], 1)


@pytest.fixture(scope="module")
def hall_plan():
    return mgsp.plan_search(HALL, [ANT], GREEDY)


@pytest.mark.parametrize(
    ("map", "share"),
    [
        (CLOSED, 1),
        (CRACKED, 40 / 60),
        (replace(CLOSED, prior=STORE), 40 / 100),
        (replace(CRACKED, prior=STORE), 40 / 100),
    ],
    ids=["closed", "cracked", "likely and closed", "likely and cracked"],
)
def test_what_is_out_of_reach_lowers_the_first_figure_alone(map, share):
    plan = mgsp.plan_search(map, [ANT], GREEDY)
    simulation = Simulation.of_plan(
        plan, Setup(sightings=mgsp.SightingSettings(chance_present=0.5))
    )
    run = simulation.finish()
    assert plan.out_of_reach_probability == pytest.approx(1 - share, abs=0.003)
    for result in (plan, run, simulation.mission.claim):
        assert result.coverage > 0.994
        assert result.probability_of_detection == pytest.approx(share, abs=0.006)
    assert run.chance_present == pytest.approx((1 - share) / (2 - share), abs=0.006)


def test_it_comes_first_in_every_summary_picture_and_page(command):
    Path("flat.wkt").write_text(CLOSED.free.wkt)
    Path("prior.json").write_text(json.dumps(STORE.to_json()))
    flags = "flat.wkt --prior prior.json --start 1,2 --method greedy"
    for line in (
        f"plan {flags} --output plan.json --picture plan.svg",
        "simulate plan.json --output run.json",
        "evaluate run.json --output score.json",
        f"team-size {flags} --robots 2 --picture sizes.svg",
        "report run.json --title Flat",
    ):
        status, said = command(*line.split())
        assert status == 0
        if line.startswith("report"):
            said = Path("run.html").read_text().partition("<body>")[2]
        assert float(re.search(r"(\d+\.\d)%", said)[1]) == pytest.approx(40, abs=0.5), line
    for name in ("plan.svg", "sizes.svg"):
        assert re.search(r"(39\.\d|40\.0)% chance of seeing the object", Path(name).read_text())
    for name in ("plan", "run", "score"):
        stored = json.loads(Path(f"{name}.json").read_text())
        assert stored["probability_of_detection"] == pytest.approx(0.4, abs=0.005)


@pytest.mark.parametrize("key", ["coverage", "claimed_coverage"])
def test_a_false_claim_is_shown_beside_the_truth_and_never_for_it(hall_plan, command, key):
    mgsp.simulate(hall_plan, max_time=10).save("run.json")
    Path("claim.json").write_text(
        json.dumps(json.loads(Path("run.json").read_text()) | {key: 0.99})
    )
    truth = (6 * 4 + CAP) / 240
    assert mgsp.Run.load("claim.json").coverage == pytest.approx(truth, abs=0.002)
    said = command("evaluate", "claim.json")[1]
    command("report", "claim.json")
    for text in (said, Path("claim.html").read_text()):
        assert float(re.search(r"([\d.]+)% chance", text)[1]) == pytest.approx(100 * truth, abs=0.2)
        assert re.search(r"99\.0% coverage by the \w+, which differs", text)


def test_a_run_is_scored_on_its_world(hall_plan, tmp_path):
    """The robot has no lidar, and so never learns of an annex that it cannot see into."""
    annex = shapely.box(30, 4, 31, 9) | shapely.box(20, 9, 40, 15)
    world = mgsp.Map(HALL.free | annex)
    mgsp.simulate(hall_plan, world=world, lidar_range=0).save(tmp_path / "run.json")
    run = mgsp.Run.load(tmp_path / "run.json")
    assert run.claimed_coverage > 0.995
    assert run.probability_of_detection == run.coverage == pytest.approx(241 / 365, abs=0.006)
    assert annex.contains(shapely.Point(run.unseen[0][:2]))


def test_a_room_that_scans_find_shut_still_lowers_the_claim():
    map = room(20, 4, (9.9, 1.2, 10.1, 4))
    world = mgsp.Map(map.free - shapely.box(9.9, 0, 10.1, 1.2))
    simulation = Simulation.of_plan(mgsp.plan_search(map, [ANT], GREEDY), Setup(world=world))
    run = simulation.finish()
    assert run.probability_of_detection == pytest.approx(0.5, abs=0.01)
    assert simulation.mission.claim.probability_of_detection == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("detection", ["sure", "3:0.99"])
def test_what_an_operator_clears_is_not_seen(command, detection):
    plan = mgsp.plan_search(HALL, [replace(ANT, detection=detection)], GREEDY)
    simulation = Simulation.of_plan(plan)
    simulation.tell(GiveHint([(10, 0), (60, 0), (60, 4), (10, 4)], is_cleared=True))
    simulation.finish().save("run.json")
    run, claim = mgsp.Run.load("run.json"), simulation.mission.claim
    assert run.outcome.value == "exhausted"
    for result in (run, claim):
        assert 10 / 60 - 0.01 < result.probability_of_detection < 13 / 60
        assert result.coverage + result.cleared_probability == pytest.approx(1, abs=0.006)
    assert run.claimed_coverage < run.coverage + 0.003
    assert (missed_grid(simulation.mission.belief).cells[:, 200:] == 100).all()
    assert ([hint.area.area for hint in run.hints], len(run.warnings)) == ([200], 1)
    said = command("evaluate", "run.json")[1]
    command("report", "run.json")
    for text in (said, Path("run.html").read_text()):
        assert "word and not seen" in text
        assert "get to see is seen" not in text
