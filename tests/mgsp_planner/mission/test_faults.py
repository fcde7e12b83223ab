"""Whole searches in which one thing goes wrong."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

import mgsp
from benchmarks import sites
from benchmarks.missions import judging, trials
from mgsp_planner.mission.inputs import Order
from mgsp_planner.model.ending import Outcome
from robot_executor.executor import Executor
from robot_executor.settings import ExecutorSettings
from search_sim.embedded.faults import HABITS, Faults
from search_sim.embedded.simulation import Setup, Simulation, simulate
from tests.support.floor_plans import room
from tests.support.missions import step_until, told

# A hall, and beyond a wall with a near and a far door another one.
TWO_DOORS = room(16, 10, (7.9, 0, 8.1, 1), (7.9, 2, 8.1, 8), (7.9, 9, 8.1, 10))
NEAR_DOOR, FAR_DOOR = (8, 1.5, 0.45), (8, 8.5, 0.45)


@cache
def plan():
    team = [mgsp.Robot(name=name, start=(4, 1.5), sensor_range=2) for name in "abc"]
    return mgsp.plan_search(TWO_DOORS, team, mgsp.Settings(iterations=3))


def score(run):
    return mgsp.evaluate(
        TWO_DOORS,
        [route.robot for route in plan().routes],
        [trajectory[:, [1, 2, 0]] for trajectory in run.tracks.values()],
    )


def searched(**faults):
    """Return a run whose driven paths really cover the map."""
    run = simulate(plan(), faults=Faults(**faults))
    assert run.outcome is Outcome.EXHAUSTED
    assert score(run).coverage > 0.9945
    assert judging.least_separation(run) > 0.44
    return run


def metres(run, name, start, end):
    times, *axes = run.tracks[name][:, :3].T
    moments = np.arange(start, min(end, run.time), 0.1)
    return np.hypot(*(np.diff(np.interp(moments, times, axis)) for axis in axes)).sum()


def test_without_faults_the_plan_stands():
    run = searched()
    assert all(event.time > 0.8 * plan().makespan for event in run.events)


def test_route_of_a_dead_robot_goes_to_the_others_while_they_drive():
    run = searched(fail={"a": 15})
    (lost,), replanned = told(run, "silent"), told(run, "New routes")[0]
    assert (lost.robot, replanned.time) == ("a", pytest.approx(lost.time + 1, abs=0.2))
    assert sum(metres(run, name, lost.time, replanned.time) for name in "bc") > 0.3


@pytest.mark.parametrize("fault", ["silent", "stuck"])
@pytest.mark.parametrize("start", [0, 10])
def test_robot_that_comes_back_gets_work(fault, start):
    run = searched(**{fault: {"b": (start, 50)}}, slow={"a": 0.4, "c": 0.4})
    assert told(run, {"silent": "has fallen silent", "stuck": "cannot move"}[fault])
    assert metres(run, "b", start + 3, 50) == 0
    assert metres(run, "b", 50, math.inf) > 10


def test_slow_robot_is_relieved():
    run = searched(slow={"a": 0.1})
    assert told(run, "times as long")[0].robot == "a"
    assert run.time < 0.5 * 10 * plan().routes[0].duration


def test_blocked_door_is_not_tried_one_after_another():
    run = searched(obstacles=[NEAR_DOOR])
    assert len(told(run, "cannot get to")) == 1


def test_search_behind_blocked_doors_is_incomplete_and_says_where_and_why():
    run = simulate(plan(), faults=Faults(obstacles=[NEAR_DOOR, FAR_DOOR]))
    assert run.outcome is Outcome.INCOMPLETE
    assert "a way is blocked" in run.reason
    assert shapely.box(8, 0, 16, 10).contains(shapely.Point(run.claimed_unseen[0][:2]))
    assert 0.5 < run.claimed_coverage == pytest.approx(score(run).coverage, abs=0.002)


@pytest.mark.parametrize("habits", [*([habit] for habit in HABITS), HABITS])
def test_nav2s_habits_only_cost_time(habits):
    assert searched(habits=habits).time < 3 * plan().makespan


def test_noisy_poses_do_not_overstate_the_coverage():
    run = searched(pose_noise=0.1)
    assert run.claimed_coverage <= score(run).coverage + 0.001


def test_flickering_link_does_not_make_the_plan_flap():
    simulation = Simulation.of_plan(plan(), Setup(faults=Faults(slow=dict.fromkeys("abc", 0.7))))
    for start in range(0, 96, 8):
        simulation.world.faults = replace(simulation.world.faults, silent={"a": (start, start + 4)})
        while simulation.world.time < start + 8:
            simulation.step()
    assert (
        0
        < sum(event.text == "is ready for work" for event in simulation.mission.events.latest)
        <= 2
    )
    assert simulation.mission.replanner.plans <= 7


def test_restarted_executor_does_not_drive_its_route_from_the_beginning():
    simulation = Simulation.of_plan(plan())
    while simulation.world.time < 30:
        simulation.step()
    settings = ExecutorSettings(arrival_distance=0.051)
    simulation.executors["a"] = Executor(simulation.world.navigators["a"], settings)
    while simulation.mission.outcome is None:
        simulation.step()
    run = simulation.run()
    assert run.outcome is Outcome.EXHAUSTED
    assert not told(run, "cannot")
    assert metres(run, "a", 0, plan().makespan) < plan().routes[0].length + 3


def test_pause_holds_every_robot_until_the_search_is_resumed():
    simulation = Simulation.of_plan(plan())
    for command, until in [(Order.RESUME, 20), (Order.PAUSE, 60)]:
        simulation.tell(command)
        while simulation.world.time < until:
            simulation.step()
    simulation.tell(Order.RESUME)
    while simulation.mission.outcome is None:
        simulation.step()
    run = simulation.run()
    assert run.outcome is Outcome.EXHAUSTED
    assert [metres(run, name, 20.2, 60) for name in "abc"] == [0, 0, 0]


@pytest.mark.long
def test_a_seed_fixes_a_run():
    faults = Faults(fail={"a": 10}, pose_noise=0.05, habits=HABITS)
    first, again, other = (simulate(plan(), faults=faults, seed=seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first.tracks["b"], again.tracks["b"])
    assert first.time != other.time


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_seeded_mission_on_a_bundled_map_has_no_flaw(seed):
    trial = trials.carry_out(sites.BUNDLED[seed % 3], 1000 + seed)
    assert judging.judged(trial).flaws == []


@pytest.mark.long
@pytest.mark.parametrize("seed", range(7))
def test_referee_finds_no_flaw_in_a_sample_of_the_benchmark(data, seed):
    chosen = sites.BUNDLED + sites.sites(data)
    trial = trials.carry_out(chosen[seed % len(chosen)], seed)
    assert judging.judged(trial, data).flaws == []


def test_a_door_that_a_test_drive_has_closed_is_planned_through_afterwards():
    # The one that is stuck stands beside the door, so its test drives reserve the way through.
    flat = room(12, 6, (5.9, 0, 6.1, 2.4), (5.9, 3.6, 6.1, 6))
    team = [mgsp.Robot(name="a", start=(1, 3)), mgsp.Robot(name="b", start=(7.2, 2.2))]
    search = mgsp.plan_search(flat, team, mgsp.Settings(iterations=1))
    simulation = Simulation.of_plan(search, Setup(faults=Faults(stuck={"b": (0, math.inf)})))
    stuck = simulation.mission.team.states["b"]
    step_until(simulation, lambda: stuck.test_goals and stuck.traffic.has_reservation)
    run = simulation.finish()
    assert "b cannot move" in map(str, run.events)
    assert run.outcome is Outcome.EXHAUSTED


def test_a_robot_that_has_closed_its_own_way_out_gets_out_afterwards():
    # It is stuck in a door for a while, which it takes for a blockage.
    corridor = room(14, 1.2)
    search = mgsp.plan_search(
        corridor, [mgsp.Robot(name="a", start=(1, 0.6))], mgsp.Settings(iterations=1)
    )
    simulation = Simulation.of_plan(search, Setup(faults=Faults(stuck={"a": (5, 22)})))
    step_until(simulation, lambda: simulation.mission.belief.blockages.zones)
    run = simulation.finish()
    assert told(run, "Trying the blocked ways")
    assert run.outcome is Outcome.EXHAUSTED
