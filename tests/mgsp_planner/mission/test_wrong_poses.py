"""Searches in which a robot's pose is wrong for a while, judged by where the robots truly were."""

from functools import cache

import numpy as np
import pytest

import mgsp
from graph_builder.geometry.sensors import Sensor
from mgsp_base.pose import Pose
from mgsp_base.protocol import Sighting
from mgsp_planner.mission.observations.records import Look, PoseJumped
from mgsp_planner.mission.states import Condition
from mgsp_planner.model.ending import Ending, Outcome
from search_sim.embedded.faults import parse_faults
from search_sim.embedded.simulation import Setup, Simulation
from tests.support.floor_plans import room
from tests.support.missions import on_whole_routes, restart, told
from tests.support.plans import plan_of

FLAT = room(12, 6, (3.9, 2, 4.1, 6), (7.9, 0, 8.1, 4))
ANT = mgsp.Robot(name="ant", start=(1, 1), sensor_range=2)


@cache
def plan():
    return mgsp.plan_search(FLAT, [ANT], mgsp.Settings(iterations=2))


def after(seconds, **faults):
    simulation = Simulation.of_plan(plan(), Setup(faults=parse_faults(**faults)))
    while simulation.world.time < seconds and simulation.mission.outcome is None:
        simulation.step()
    return simulation


@pytest.mark.parametrize(
    "fault",
    [
        {"jump": ["ant@2:2.5=9,0"]},
        {"jump": ["ant@0:30=8,0"]},
        {"jump": ["ant@20:45=4,1"]},
        {"jump": ["ant@5:20=-30,0"]},
        {"drift": ["ant@0:50=1.2,0.5"]},
        {"jump": ["ant@10:14=8,0"], "silent": ["ant@8:30"]},
    ],
)
def test_search_sees_everything_in_truth(fault):
    run = after(2000, **fault).run()
    assert run.outcome is Outcome.EXHAUSTED
    assert mgsp.evaluate(FLAT, [ANT], [run.tracks["ant"][:, 1:3]]).coverage > 0.994
    assert any("jumped" in event.text for event in run.events)


def test_short_jump_shows_nothing_and_takes_nothing_back():
    mission = after(4, jump=["ant@2:2.5=9,0"]).mission
    assert "ant waits, as its pose has jumped" in map(str, mission.events.latest)
    assert max(look.pose.x for look in mission.log.between(0)) < 4
    assert mission.belief.tally.coverage >= after(2).mission.belief.tally.coverage


def test_team_stands_while_a_pose_is_in_doubt():
    team = [ANT, mgsp.Robot(name="bee", start=(6, 3), sensor_range=2)]
    search = mgsp.plan_search(FLAT, team, mgsp.Settings(method="greedy"))
    track = mgsp.simulate(search, faults=parse_faults(jump=["ant@4:6.9=5,0"])).tracks["bee"]
    before, first, last, later = np.interp([1, 4.4, 6.8, 12], track[:, 0], track[:, 1:3] @ (1, 1j))
    assert before != first == last != later


def test_correction_takes_back_the_looks_before_it():
    before, since = (after(time, drift=["ant@0:30=0.8,0"]).mission.belief for time in (32, 33.5))
    assert before.tally.coverage > 0.3
    assert since.tally.coverage <= np.pi * 2**2 / FLAT.free.area


def test_jump_that_is_undone_restores_the_earlier_looks():
    jump = ["ant@25:35=1,1"]
    good, wrong, back = (
        after(time, jump=jump).mission.belief.tally.coverage for time in (25, 28.5, 38.5)
    )
    assert wrong < good <= back


def test_only_what_no_other_robot_has_seen_is_taken_back_even_after_a_restart(tmp_path):
    simulation = after(0)
    log = simulation.mission.log
    for name, x in (("bee", 6), ("ant", 6.5), ("ant", 10)):
        log.add(Look(log.stamp(name), Pose(x, 3), Sensor(1.0)))
    simulation.tell()
    mission = restart(simulation, tmp_path)[1]
    mission.log.add(PoseJumped(mission.log.stamp("ant")))
    simulation.tell()
    assert mission.belief.tally.coverage * FLAT.free.area == pytest.approx(np.pi, abs=0.1)


@pytest.mark.long
@pytest.mark.parametrize(
    "jumps",
    [
        [f"ant@{time}={time / 20},0" for time in range(10, 60, 8)],
        [f"ant@{time}:{time + 2}=9,0" for time in range(5, 400, 3)],
        ["ant@5=-30,0"],
    ],
)
def test_lost_robot_ends_the_search_as_incomplete(jumps):
    mission = after(300, jump=jumps).mission
    assert mission.team.states["ant"].condition is Condition.LOST
    assert (mission.outcome, mission.belief.tally.coverage) == (Outcome.INCOMPLETE, 0)
    assert "ant is lost" in mission.ending.text


def test_sighting_while_cut_off_comes_afterwards():
    # The robot rolls on until it misses the planner, and so comes into range.
    path = plan().routes[0].path
    truth = mgsp.simulate(plan(), path[len(path) // 2])
    faults = mgsp.Faults(silent={"ant": (truth.time - 0.5, truth.time + 20)})
    run = mgsp.simulate(plan(), path[len(path) // 2], faults=faults)
    assert (run.outcome, run.time) == (Outcome.FOUND, pytest.approx(truth.time + 20, abs=0.3))


def test_late_sighting_overturns_an_outcome_only_if_it_was_made_in_time():
    simulation = after(10)
    simulation.tell(Ending(Outcome.EXHAUSTED))
    for _ in range(50):
        simulation.step()
    for age, outcome in ((1, Outcome.EXHAUSTED), (30, Outcome.EXHAUSTED), (8, Outcome.FOUND)):
        sighting = Sighting((1, 1), (1, 1 + age / 15), age=age)
        simulation.executors["ant"].note_sighting(simulation.world.clock, sighting)
        for _ in range(5):
            simulation.step()
        assert simulation.mission.outcome is outcome


@pytest.mark.parametrize(
    ("wrong", "right"), [(slice(20, 25), slice(0, 60)), (slice(0, 20), slice(20, 60))]
)
def test_recorded_path_is_scored_without_its_wrong_poses(wrong, right, caplog):
    times = np.arange(60) / 10
    true = np.column_stack([1 + 0 * times, 1 + times / 2, times])
    recorded = true.copy()
    recorded[wrong, 0] += 9
    expected = mgsp.evaluate(FLAT, [ANT], [true[right]]).coverage
    assert mgsp.evaluate(FLAT, [ANT], [recorded]).coverage == pytest.approx(expected, abs=0.002)
    assert "the path of ant has" in caplog.text
    assert mgsp.evaluate(FLAT, [ANT], [true[-1:]], seen=[recorded]).coverage < expected + 0.002


@pytest.mark.parametrize("until", [8, 60])
def test_others_go_round_a_robot_whose_pose_has_left_the_map(until):
    search = plan_of(room(10, 4), {"a": [(1, 2), (9, 2)], "b": [(6, 2)]})
    run = on_whole_routes(search, parse_faults(jump=[f"b@0.5:{until}=0,30"])).finish()
    assert told(run, "is off the map")
    assert run.tracks["a"][:, 1].max() > 7
    assert run.min_separation > 0.6


def test_robots_keep_apart_just_after_a_pose_is_corrected():
    # The robot that stands is believed 1.2 m beside the other's way, and is right on it.
    search = plan_of(room(14, 4), {"a": [(1, 2), (13, 2)], "b": [(7, 2)]})
    run = on_whole_routes(search, parse_faults(drift=["b@0:9=0,1.2"])).finish()
    (jump,) = told(run, "has a pose that jumped")
    assert 3.5 < np.interp(jump.time, *run.tracks["a"][:, :2].T) < 7
    assert run.min_separation > 0.5


@pytest.mark.parametrize(("noise", "outcome"), [(0.1, "exhausted"), (0.3, "incomplete")])
def test_a_room_that_only_the_pose_error_closes_is_still_owed(noise, outcome):
    rooms = room(16, 4, (3.9, 0, 4.1, 1.5), (3.9, 2.5, 4.1, 4))
    robots = [mgsp.Robot(name="ant", start=(2, 2))]
    planned = mgsp.plan_search(rooms, robots, mgsp.Settings(iterations=1))
    run = mgsp.simulate(planned, faults=mgsp.Faults(pose_noise=noise))
    has_searched_the_room = run.tracks["ant"][:, 1].max() > 10
    assert (run.outcome.value, has_searched_the_room) == (outcome, outcome == "exhausted")
    assert has_searched_the_room or "too narrow for a pose error of 0.3 m" in run.reason
    assert run.claimed_coverage < run.coverage + 0.01
