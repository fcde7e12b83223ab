"""Missions of unlike robots, judged by their driven trajectories."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

import mgsp
from benchmarks.missions.judging import least_separation
from mgsp import Faults, Map, Robot
from mgsp_planner.model.trajectory import length_of
from search_sim.embedded.faults import HABITS
from search_sim.embedded.simulation import Simulation
from tests.mgsp_planner.search.test_mixed_teams import WING, passes_in_order
from tests.support.floor_plans import clearance, room
from tests.support.missions import restart

HALLS = room(14, 8, (6.9, 0, 7.1, 3), (6.9, 5, 7.1, 8))
PLAIN = Robot(name="plain", start=(2, 4), sensor_range=2)
CAMERA = replace(PLAIN, name="camera", field_of_view=1.2)
BATTERY = replace(PLAIN, name="battery", range_limit=25, return_to_start=True)
COURIER = replace(PLAIN, name="courier", checkpoints=[(12, 1), (2, 7), (12, 7)])


@cache
def plan(*robots, map=HALLS):
    return mgsp.plan_search(map, robots, mgsp.Settings(iterations=3))


def driven(run, name):
    times, *axes = run.tracks[name][:, :3].T
    moments = np.union1d(times, np.arange(0, run.time, 0.1))
    return np.column_stack([np.interp(moments, times, axis) for axis in axes])


def score(run):
    paths = [trajectory[:, [1, 2, 0, 3]] for trajectory in run.tracks.values()]
    return mgsp.evaluate(run.plan.map, [route.robot for route in run.plan.routes], paths)


def test_a_camera_makes_its_turns_and_takes_as_long_as_planned():
    run = mgsp.simulate(plan(CAMERA))
    assert plan(CAMERA).routes[0].turns
    assert run.outcome.value == "exhausted"
    assert score(run).coverage > 0.9945
    assert score(run).expected_time == pytest.approx(plan(CAMERA).expected_time, rel=0.05)


def test_a_camera_finishes_the_search_alone_with_all_of_nav2s_habits():
    faults = Faults(fail={"plain": 8}, pose_noise=0.03, habits=HABITS)
    run = mgsp.simulate(plan(CAMERA, PLAIN), faults=faults)
    assert run.outcome.value == "exhausted"
    assert score(run).coverage > 0.994


def test_a_camera_does_not_see_an_object_behind_it():
    run = mgsp.simulate(plan(CAMERA), object_at=(1, 4))
    _, x, y, yaw = run.tracks["camera"][-1]
    assert run.outcome.value == "found"
    assert abs(math.remainder(math.atan2(4 - y, 1 - x) - yaw, math.tau)) <= 0.6


@pytest.mark.parametrize("faults", [None, Faults(fail={"plain": 10}, obstacles=[(9, 4, 0.4)])])
def test_a_robot_is_back_within_its_limit_also_when_it_is_left_alone(faults):
    run = mgsp.simulate(plan(BATTERY, PLAIN), faults=faults)
    path = driven(run, "battery")
    assert 12 < length_of(path) <= 25
    assert math.dist(path[-1], (2, 4)) < 1.2
    assert run.outcome.value == ("incomplete" if faults else "exhausted")
    assert ("range" in run.reason) == bool(faults)


def test_robots_that_share_a_start_all_park_there_within_their_limits():
    team = [replace(BATTERY, name=name, range_limit=20) for name in "abc"]
    run = mgsp.simulate(plan(*team))
    assert least_separation(run) > 0.44
    for name in "abc":
        assert length_of(driven(run, name)) <= 20
        assert math.dist(driven(run, name)[-1], (2, 4)) < 2


@pytest.mark.long
def test_detours_do_not_take_a_robot_beyond_its_limit():
    robot = replace(PLAIN, range_limit=15)
    (route,) = plan(robot).routes
    middles = (route.path[1:] + route.path[:-1]) / 2
    obstacles = [(x, y, 0.3) for x, y in middles.tolist() if math.dist((x, y), (2, 4)) > 1]
    run = mgsp.simulate(plan(robot), faults=Faults(obstacles=obstacles))
    assert 12 < length_of(driven(run, "plain")) <= 15
    assert run.outcome.value == "incomplete"


def test_checkpoints_are_passed_in_order_after_a_replan():
    run = mgsp.simulate(plan(COURIER, PLAIN), faults=Faults(fail={"plain": 10}))
    assert run.outcome.value == "exhausted"
    assert passes_in_order(driven(run, "courier"), COURIER.checkpoints, 0.35)


def test_a_blocked_checkpoint_is_named_and_does_not_hold_up_the_end():
    run = mgsp.simulate(plan(COURIER, PLAIN), faults=Faults(obstacles=[(2, 7, 0.5)]))
    assert run.outcome.value == "exhausted"
    assert "courier has not got to checkpoint 2" in map(str, run.events)


@pytest.mark.long
def test_a_wide_robot_stays_out_of_the_room_that_a_dead_small_one_was_to_search():
    small = Robot(name="small", start=(7, 2), radius=0.1, sensor_range=2)
    wide = Robot(name="wide", start=(7, 6), radius=0.35, speed=1.0, sensor_range=2)
    run = mgsp.simulate(plan(small, wide, map=WING), faults=Faults(fail={"small": 0}))
    assert (run.outcome.value, run.claimed_unseen[0].x < 5) == ("incomplete", True)
    assert clearance(WING, driven(run, "wide")) >= 0.35


def test_a_restart_forgets_neither_the_metres_driven_nor_the_checkpoints_passed(tmp_path):
    simulation = Simulation.of_plan(plan(replace(COURIER, range_limit=50)))
    old = simulation.mission
    while not old.team.states["courier"].odometer.passed:
        simulation.step()
    new = restart(simulation, tmp_path)[1]
    while new.outcome is None:
        simulation.step()
    assert [str(event)[-1] for event in new.events.latest if "has passed" in event.text] == [
        "2",
        "3",
    ]
    assert length_of(driven(simulation.run(), "courier")) <= 50


@pytest.mark.long
def test_a_robot_is_not_sent_to_make_way_beyond_its_range():
    passer = replace(PLAIN, start=(2, 0.5), sensor_range=1)
    tired = replace(passer, name="tired", start=(6, 0.5), range_limit=1)
    corridor = Map(shapely.box(0, 0, 9, 1) | shapely.box(9, 0, 11, 2))
    run = mgsp.simulate(plan(passer, tired, map=corridor))
    assert run.outcome.value == "incomplete"
    assert not [event for event in run.events if "out of range" in event.text]


@pytest.mark.long
def test_a_small_robot_passes_a_wide_dead_one_where_only_it_fits():
    small, wide = (
        replace(PLAIN, start=(2, 1), radius=0.1),
        Robot(name="w", start=(6, 1), radius=0.4),
    )
    run = mgsp.simulate(plan(small, wide, map=room(12, 2)), faults=Faults(stuck={"w": (0, 999)}))
    assert run.outcome.value == "exhausted"
