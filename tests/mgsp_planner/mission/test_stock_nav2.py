"""Searches whose simulated robots drive as Nav2 does with its stock tree and parameters."""

import math
from dataclasses import replace

import numpy as np
import pytest

import mgsp
from benchmarks.missions import judging
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.settings import MissionSettings
from robot_executor.executor import Executor
from search_sim.embedded.faults import Faults
from search_sim.embedded.simulation import Setup, Simulation
from tests.conftest import ROOT
from tests.mgsp_planner.mission.test_faults import plan
from tests.support.floor_plans import room
from tests.support.missions import on_whole_routes, told
from tests.support.plans import plan_of

STOCK = Faults(habits=("late", "tolerance", "inflation", "coast", "wedge"))


def planned(map, *starts, **traits):
    team = [mgsp.Robot(name=f"r{n}", start=start, **traits) for n, start in enumerate(starts)]
    return mgsp.plan_search(map, team, mgsp.Settings(iterations=3))


def to_its_end(simulation):
    while simulation.mission.outcome is None:
        simulation.step()
    return simulation.run()


@pytest.mark.parametrize(("min_passage", "is_lost"), [(0, True), (None, False)])
def test_only_a_robot_that_may_take_any_gap_is_wedged_beside_a_desk(min_passage, is_lost):
    office = room(8, 5, (3, 0.5, 4.5, 3.5))
    robot = mgsp.Robot(name="r", start=(2, 0.5), checkpoints=[(5.5, 0.5)], min_passage=min_passage)
    search = mgsp.plan_search(office, [robot], mgsp.Settings(iterations=3, coverage=0.05))
    run = mgsp.simulate(search, faults=STOCK)
    assert bool(told(run, "cannot move")) == is_lost
    assert (run.tracks["r"][-1, 1] < 5) == is_lost


@pytest.mark.long
def test_three_robots_search_the_office_and_keep_well_apart():
    search = planned(mgsp.read_map(ROOT / "maps" / "office.yaml"), (1, 1), (2, 1), (3, 1))
    run = mgsp.simulate(search, faults=replace(STOCK, pose_noise=0.05))
    assert run.outcome is Outcome.EXHAUSTED
    assert not told(run, "cannot move")
    assert judging.least_separation(run) > 0.44 + 0.1


@pytest.mark.long
@pytest.mark.parametrize("seed", range(4))
def test_robot_that_swerves_toward_its_neighbour_as_they_set_off_is_stopped(seed):
    routes = {"a": [(2, 2), (6, 6)], "b": [(1.42, 2.68), (3.4, 3.7), (3.4, 7)]}
    faults = Faults(habits=["swerve", "coast"])
    simulation = on_whole_routes(plan_of(room(8, 8), routes), faults, seed)
    for navigator in simulation.world.navigators.values():
        navigator.swerve_chance = 1.0
    run = simulation.finish()
    assert judging.least_separation(run) > 0.44 + 0.1


def test_robot_that_stalls_in_a_tight_gap_backs_out_the_way_it_came():
    # The only way to the right half is a passage 0.7 m wide, which a box has shut.
    halves = room(12, 4, (4, 0, 8, 1.65), (4, 2.35, 8, 4))
    run = mgsp.simulate(planned(halves, (1, 1)), faults=Faults(obstacles=[(7.6, 2, 0.3)]))
    trajectory, stalled_at = run.tracks["r0"], told(run, "cannot get to")[0].time
    x, y = (
        np.interp(np.arange(stalled_at, run.time, 0.1), trajectory[:, 0], column)
        for column in trajectory.T[1:3]
    )
    assert x[0] > 4
    out = np.flatnonzero(x < 3.8)[0]
    assert (np.diff(x[:out]) <= 1e-9).all()
    assert np.abs(y[:out] - 2).max() < 0.05
    assert run.outcome is Outcome.INCOMPLETE


def test_a_cancel_that_a_goal_follows_at_once_does_not_stop_the_simulated_robot():
    world = Simulation.of_plan(plan(), Setup(faults=Faults(habits=["late"]))).world
    navigator, simulated = world.navigators["a"], world.robots["a"]
    navigator.go_to(7, 1.5, 0)
    world.step()
    navigator.stop()
    navigator.go_to(1, 1.5, math.pi)
    for _ in range(5):
        world.step()
    assert simulated.position[0] == pytest.approx(4.3)


def test_no_cancel_of_a_mission_is_overtaken_by_the_next_goal():
    simulation = Simulation.of_plan(plan(), Setup(faults=replace(STOCK, fail={"a": 15})))
    cancels, overtaken = [], []
    for navigator in simulation.world.navigators.values():

        def stop(navigator=navigator, stop=navigator.stop):
            cancels.append(navigator)
            stop()

        def go_to(*goal, navigator=navigator, go_to=navigator.go_to):
            overtaken.append(navigator in cancels and not navigator.is_at_rest)
            cancels[:] = [other for other in cancels if other is not navigator]
            go_to(*goal)

        navigator.stop, navigator.go_to = stop, go_to
    assert to_its_end(simulation).outcome is Outcome.EXHAUSTED
    assert len(overtaken) > 100
    assert not any(overtaken)


def test_search_ends_when_its_coverage_is_reached():
    run = mgsp.simulate(replace(plan(), asked_coverage=0.6))
    assert run.outcome is Outcome.EXHAUSTED
    assert 0.6 < run.coverage < 0.64


@pytest.mark.long
def test_robots_whose_localisation_is_unsure_keep_further_apart(monkeypatch):
    search = planned(room(20, 3), (1, 1.5), (2.5, 1.5), checkpoints=[(19, 1.5)])
    sure = judging.least_separation(mgsp.simulate(search))
    update = Executor.update
    monkeypatch.setattr(Executor, "update", lambda *it, **more: update(*it, pose_error=0.2, **more))
    unsure = judging.least_separation(mgsp.simulate(search))
    assert sure < 0.44 + MissionSettings.gap + 0.3 < unsure
