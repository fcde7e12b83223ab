"""Missions whose detectors miss, and an operator's hints."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

import mgsp
from mgsp_planner.mission.belief.figures import heat_grid
from mgsp_planner.mission.inputs import GiveHint
from mgsp_planner.model.trajectory import SensorTrajectory
from search_sim.embedded.simulation import Setup, Simulation
from tests.support.missions import restart

HALL = mgsp.Map(shapely.box(0, 0, 12, 6) - shapely.box(6, 0, 6.2, 4))
TABLE = "0.8:0.6,2:0.1"
SETTINGS = mgsp.Settings(iterations=1, coverage=0.95)
FAR_CORNER = [(10, 0), (12, 0), (12, 2), (10, 2)]


def team(detection=TABLE, **traits):
    return [
        mgsp.Robot(name=name, start=(1, y), sensor_range=2, detection=detection, **traits)
        for name, y in (("ant", 1), ("bee", 3))
    ]


@cache
def plan(detection=TABLE, **traits):
    return mgsp.plan_search(HALL, team(detection, **traits), SETTINGS)


def after(seconds, detection=TABLE, **setup):
    simulation = Simulation.of_plan(plan(detection), Setup(iterations=1, **setup))
    while simulation.world.time < seconds:
        simulation.step()
    return simulation


def true_coverage(run, world=HALL):
    paths = [track[:, [1, 2, 0, 3]] for track in run.looking_tracks()]
    return mgsp.evaluate(world, [route.robot for route in run.plan.routes], paths).coverage


@pytest.mark.parametrize(
    "faults",
    [
        mgsp.Faults(),
        mgsp.Faults(fail={"ant": 8}),
        mgsp.Faults(silent={"bee": (5, 20)}, slow={"ant": 0.5}),
        mgsp.Faults(jumps=[("ant", 5, 20, 0, 1.5)]),
    ],
)
def test_an_exhausted_search_has_truly_had_the_chance_that_it_claims(faults):
    run = mgsp.simulate(plan(), faults=faults)
    assert run.outcome.value == "exhausted"
    assert 0.95 <= run.claimed_coverage <= true_coverage(run) + 0.002
    assert run.claimed_coverage < 0.97


def test_cameras_with_range_limits_say_how_far_they_got():
    run = mgsp.simulate(plan(field_of_view=1.2, range_limit=6))
    assert run.outcome.value == "incomplete"
    assert run.claimed_coverage == pytest.approx(true_coverage(run), abs=0.01)


def test_what_scans_hide_is_not_counted():
    world = mgsp.Map(HALL.free - shapely.box(3, 1.5, 3.3, 4.5))
    run = mgsp.simulate(plan(), world=world)
    assert run.outcome.value == "exhausted"
    assert true_coverage(run, world) >= 0.945


def test_a_search_with_no_map_gets_to_its_chance():
    run = mgsp.explore(HALL, team(), settings=SETTINGS)
    assert run.outcome.value == "exhausted"
    assert true_coverage(run) >= 0.945


def test_the_chance_that_the_object_is_still_here_follows_bayes():
    run = mgsp.simulate(plan(), sightings=mgsp.SightingSettings(chance_present=0.5))
    missed = 1 - run.claimed_coverage * (1 - run.plan.out_of_reach_probability)
    assert run.chance_present == pytest.approx(missed / (missed + 1))


def test_chances_and_hints_survive_a_restart(tmp_path):
    simulation = after(12)
    simulation.tell(GiveHint([(0, 0), (3, 0), (3, 3), (0, 3)], 0.6))
    simulation.tell(GiveHint(FAR_CORNER, is_cleared=True))
    for _ in range(30):
        simulation.step()
    old, new = restart(simulation, tmp_path)
    assert new.belief.tally.coverage == pytest.approx(old.belief.tally.coverage, abs=1e-9)
    assert (heat_grid(new.belief).cells == heat_grid(old.belief).cells).all()
    assert simulation.finish().outcome.value == "exhausted"


@pytest.mark.parametrize("detection", [TABLE, "sure"])
def test_a_hint_sends_the_robots_back_to_a_place_that_they_have_searched(detection):
    simulation, corner = after(14, detection), [(0, 0), (2, 0), (2, 2), (0, 2)]
    belief, before = simulation.mission.belief, simulation.mission.belief.tally.coverage
    simulation.tell(GiveHint(corner, 0.9))
    tally = belief.tally
    likely, inside = (
        tally.left * belief.coverage.weights[: len(tally.left)],
        (tally.samples < 2).all(axis=1),
    )
    assert likely[inside].sum() / likely.sum() == pytest.approx(0.9)
    assert belief.tally.coverage < before
    simulation.world.detectors.objects.append((0.5, 0.5))
    run = simulation.finish()
    assert (run.outcome.value, run.time < 14 + 20) == ("found", True)


def test_a_cleared_room_is_left_out_and_the_result_says_so():
    simulation = after(1, "sure")
    simulation.tell(GiveHint([(6, 0), (12, 0), (12, 6), (6, 6)], is_cleared=True))
    run = simulation.finish()
    assert run.outcome.value == "exhausted"
    assert np.vstack(list(run.tracks.values()))[:, 1].max() < 6.5
    assert "36.0 m² are cleared on the operator's word alone" in simulation.mission.warnings


@pytest.mark.parametrize(
    ("corners", "probability", "cause"),
    [
        ([(0, 0), (1, 1)], 0.5, "no area"),
        ([(50, 50), (51, 50), (51, 51)], 0.5, "covers no place"),
        (FAR_CORNER, 1.0, "probability is 1"),
        ([(0, 0), (1, float("nan")), (1, 0)], 0.5, "number nan"),
    ],
)
def test_a_senseless_hint_is_refused_and_changes_nothing(corners, probability, cause):
    simulation = after(0)
    with pytest.raises(mgsp.InputError, match=cause):
        simulation.tell(GiveHint(corners, probability))
    assert not simulation.mission.belief.coverage.hints


def test_an_earlier_search_counts_once_however_often_the_planner_restarts(tmp_path):
    track = np.array([(0.0, 1, 5, 0), (20, 11, 5, 0)])
    continued = replace(plan(), earlier=(SensorTrajectory(plan().routes[0].robot.sensor, track),))
    simulation = Simulation.of_plan(continued)
    simulation.step()
    old, new = restart(simulation, tmp_path)
    assert 0.2 < new.belief.tally.coverage == pytest.approx(old.belief.tally.coverage)
