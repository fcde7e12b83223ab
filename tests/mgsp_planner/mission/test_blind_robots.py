"""Robots whose detectors stop, in a hall of 20 m by 4 m."""

import json
from dataclasses import replace

import numpy as np
import pytest

import mgsp
from mgsp_planner.mission.inputs import Order
from mgsp_planner.mission.states import Condition
from search_sim.embedded.simulation import Setup, Simulation
from tests.support.floor_plans import room
from tests.support.missions import step_until

ANT, BEE = (mgsp.Robot(name=name, start=(x, 2)) for name, x in (("ant", 9), ("bee", 11)))


def plan(*robots):
    return mgsp.plan_search(room(20, 4), robots, mgsp.Settings(iterations=1))


def going_blind(robots, at):
    return Simulation.of_plan(plan(*robots), Setup(faults=mgsp.Faults(blind={"ant": at})))


@pytest.mark.parametrize("object_at", [(0.5, 0.5), (19.5, 3.5)])
def test_the_other_robot_finds_what_a_blind_one_was_to_find(object_at):
    run = mgsp.simulate(plan(ANT, BEE), object_at, faults=mgsp.Faults(blind={"ant": 1}))
    assert "ant is blind, as its detector has stopped" in " ".join(map(str, run.events))
    assert (run.outcome.value, run.objects[0].finder) == ("found", "bee")


@pytest.mark.parametrize("detection", [(), [(1, 0.9), (3, 0.5)]])
def test_a_lone_blind_robot_claims_only_what_it_saw_before(detection, tmp_path):
    run = going_blind([replace(ANT, start=(0.5, 2), detection=detection)], 8).finish()
    assert run.outcome.value == "incomplete"
    assert "ant is blind, as its detector has stopped" in run.reason
    times, xs = run.tracks["ant"][:, :2].T
    assert xs.max() > np.interp(8, times, xs) + 0.5
    # It had got no further than 4.5 m, and sees 3 m.
    assert 0.1 < run.coverage < 7.5 / 20
    assert run.claimed_coverage < run.coverage + 0.01

    run.save(file := tmp_path / "run.json")
    assert json.loads(file.read_text())["version"] == 2
    assert mgsp.Run.load(file).coverage == pytest.approx(run.coverage, abs=1e-3)


def test_it_works_again_once_its_detector_does():
    simulation = going_blind([ANT], 2)
    step_until(simulation, lambda: simulation.mission.team.states["ant"].condition == "blind")
    simulation.world.faults = mgsp.Faults()
    assert simulation.finish().outcome.value == "exhausted"


def test_it_still_drives_home_and_sees_nothing_on_the_way():
    simulation = going_blind([ANT], 6)
    mission, ant = simulation.mission, simulation.world.robots["ant"]
    step_until(simulation, lambda: mission.team.states["ant"].condition is Condition.BLIND)
    assert abs(ant.position[0] - 9) > 2
    before = mission.belief.tally.coverage
    simulation.tell(Order.GO_HOME)
    step_until(simulation, lambda: mission.state.phase.value == "standing")
    assert ant.position == pytest.approx((9, 2), abs=0.4)
    assert mission.belief.tally.coverage == before
