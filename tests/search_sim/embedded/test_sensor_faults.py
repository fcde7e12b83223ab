"""Searches with a faulty lidar, detector or heading, judged by what the robots truly saw."""

import math
from functools import cache

import numpy as np
import pytest
import shapely

import mgsp
from mgsp_planner.mission.inputs import Report
from mgsp_planner.model.ending import Outcome
from search_sim.embedded.faults import parse_faults
from search_sim.embedded.lidar import Lidar, with_faults
from search_sim.embedded.simulation import Simulation
from tests.support.floor_plans import room
from tests.support.missions import step_until, told

# Two rooms, with a door at the top of the wall between them.
FLAT = room(10, 5, (4.9, 0, 5.1, 3.6))


@cache
def plan(count=1, **traits):
    team = [
        mgsp.Robot(name=name, start=(1, 1 + 2 * k), **traits) for k, name in enumerate("ab"[:count])
    ]
    return mgsp.plan_search(FLAT, team, mgsp.Settings(iterations=1))


def scanned(search, **faults):
    return mgsp.simulate(
        search, faults=parse_faults(**faults), world=room(10, 5, (4.9, 0, 5.1, 3.6))
    )


def is_honest(run):
    return run.claimed_coverage <= run.coverage + 0.01


def opened(run):
    return (run.corrected_map.free - FLAT.free).area if run.corrected_map else 0.0


def test_the_lidar_has_the_faults_that_it_is_given():
    def ranges(**discs):
        return Lidar(FLAT.walls, 12, 1, **discs).ranges((2, 1), [])

    east = np.r_[-10:11]
    assert np.nanmedian(ranges()[east]) == pytest.approx(2.9, abs=0.03)
    assert not np.isfinite(ranges(dark=[(4.9, 1, 1)])[east]).any()
    assert np.nanmedian(ranges(mirrors=[(4.9, 1, 1)])[east]) == pytest.approx(7.8, abs=0.1)
    assert np.nanmedian(with_faults(ranges(), 0, ["lidar_tilted"])[east]) == pytest.approx(
        1.5, 0.02
    )
    masked = with_faults(ranges(), math.pi, ["lidar_masked"])
    assert np.isinf(masked[east]).all()
    assert np.isfinite(masked[east + 180]).mean() > 0.8


@pytest.mark.parametrize(
    "faults",
    [{"dark": ["5,1.5,1.5"]}, {"sensor": ["a@0=lidar_masked"]}],
    ids=["dark", "masked"],
)
def test_a_return_that_is_missing_opens_no_wall(faults):
    run = scanned(plan(), **faults)
    assert (run.outcome, is_honest(run)) == (Outcome.EXHAUSTED, True)
    assert run.coverage > 0.99
    assert opened(run) < 0.1
    assert bool(told(run, "never gets a return")) == ("sensor" in faults)


def test_with_no_map_a_robot_goes_round_a_dark_wall_without_driving_into_it():
    flat, team = room(6.5, 4, (4.9, 1.3, 5.0, 4)), [mgsp.Robot(name="a", start=(1, 2))]
    run = mgsp.explore(flat, team, faults=parse_faults(dark=["4.95,2.6,1.3"]))
    assert told(run, "gets no return from toward")
    assert not told(run, "cannot get to")
    assert (run.outcome, run.coverage > 0.99) == (Outcome.EXHAUSTED, True)


def test_a_hall_beyond_the_reach_of_the_lidar_is_entered_in_the_end():
    hall = shapely.union_all(
        [shapely.box(1, 3.5, 3, 5.5), shapely.box(3, 4, 3.2, 5), shapely.box(3.2, 0, 12, 9)]
    )
    run = mgsp.explore(mgsp.Map(hall), [mgsp.Robot(name="a", start=(2, 4.5))], lidar_range=3.5)
    assert told(run, "gets no return from toward")
    assert (run.outcome, run.coverage > 0.99) == (Outcome.EXHAUSTED, True)


@pytest.mark.parametrize(("length", "opens"), [(8, False), (10, True)])
def test_a_mirror_clears_no_room(length, opens):
    """In the longer flat, the first room's reflection is just what the second one looks like."""
    flat, world = (room(length, 5, (4.9, 0, 5.1, 3.6)) for _ in range(2))
    search = mgsp.plan_search(
        flat, [mgsp.Robot(name="a", start=(1, 1))], mgsp.Settings(iterations=1)
    )
    run = mgsp.simulate(search, faults=parse_faults(mirror=["5,1.5,1"]), world=world, max_time=90)
    assert is_honest(run)
    assert opens or (run.outcome, run.coverage > 0.99) == (Outcome.EXHAUSTED, True)
    assert ((run.map.free - flat.free).area > 0.1) == opens


def test_the_room_in_a_mirror_on_an_outer_wall_is_given_up():
    hall, world = room(8, 4), room(8, 4)
    search = mgsp.plan_search(
        hall, [mgsp.Robot(name="a", start=(1, 2))], mgsp.Settings(iterations=1)
    )
    run = mgsp.simulate(search, faults=parse_faults(mirror=["4,0,0.7"]), world=world)
    assert told(run, "Taking a wall for closed")
    assert (run.outcome, run.coverage > 0.99) == (Outcome.EXHAUSTED, True)


@pytest.mark.parametrize(
    ("kind", "words"), [("lidar_stops", "has stopped"), ("lidar_blank", "gets no return")]
)
def test_a_robot_without_its_lidar_clears_nothing_and_the_other_takes_over(kind, words):
    alone, pair = (scanned(plan(count), sensor=[f"a@2={kind}"]) for count in (1, 2))
    assert (alone.outcome, words in alone.reason) == (Outcome.INCOMPLETE, True)
    assert alone.claimed_coverage <= alone.coverage < 0.6
    assert (pair.outcome, pair.coverage > 0.99) == (Outcome.EXHAUSTED, True)
    assert told(pair, words)


def test_what_a_ramp_hides_is_not_called_seen():
    run = scanned(plan(), sensor=["a@0=lidar_tilted"])
    assert run.corrected_map is not None
    assert is_honest(run)
    assert run.outcome is Outcome.INCOMPLETE or run.coverage > 0.99


def test_a_detector_of_another_class_leaves_the_search_incomplete():
    run = mgsp.simulate(plan(), (2, 1), faults=parse_faults(sensor=["a@0=wrong_class"]))
    assert (run.outcome, run.claimed_coverage) == (Outcome.INCOMPLETE, 0)
    assert "41" in run.reason


def test_looks_are_void_once_the_detector_turns_out_to_give_another_class():
    simulation = Simulation.of_plan(plan())
    step_until(simulation, lambda: simulation.mission.claim.coverage > 0.3)
    report = simulation.mission.team.states["a"].traffic.report
    simulation.tell(
        Report("a", report._replace(detector_fault="it has stopped", has_detector=False))
    )
    assert simulation.mission.claim.coverage > 0.3
    simulation.tell(Report("a", report._replace(detector_fault="it says 41", has_detector=True)))
    assert simulation.mission.claim.coverage == 0


def test_a_late_sighting_is_still_a_find():
    prompt, late = (
        mgsp.simulate(plan(), (9, 1), faults=parse_faults(sensor=faults))
        for faults in ([], ["a@0=late"])
    )
    assert (late.outcome, late.time) == (Outcome.FOUND, pytest.approx(prompt.time + 2, abs=0.3))


def test_a_place_in_pixels_is_neither_a_find_nor_not_here():
    run = mgsp.simulate(plan(), (9, 1), faults=parse_faults(sensor=["a@0=pixels"]))
    assert (run.outcome, run.claimed_coverage) == (Outcome.INCOMPLETE, 0)
    assert "places far beyond its range" in run.reason


@pytest.mark.parametrize("name", "ab")
def test_a_team_mate_finds_what_was_reported_in_pixels(name):
    run = mgsp.simulate(plan(2), (3.5, 2), faults=parse_faults(sensor=[f"{name}@0=pixels"]))
    assert (run.outcome, run.objects[0].finder != name) == (Outcome.FOUND, True)


def test_a_camera_proves_less_as_its_heading_errs():
    search = plan(field_of_view=1.2)
    exact, erring = (
        mgsp.simulate(search, faults=mgsp.Faults(heading_noise=error)) for error in (0, 0.3)
    )
    assert (exact.outcome, erring.outcome) == (Outcome.EXHAUSTED, Outcome.EXHAUSTED)
    assert erring.coverage >= erring.claimed_coverage >= 0.995
    assert erring.time > exact.time


def test_a_right_map_stays_as_it_is_although_the_heading_errs():
    run = scanned(plan(), heading_noise=math.radians(8))
    assert (run.outcome, is_honest(run)) == (Outcome.EXHAUSTED, True)
    assert (run.corrected_map or FLAT).free.symmetric_difference(FLAT.free).area < 0.1
    assert run.time < 1.15 * scanned(plan()).time


def test_scans_from_a_wrong_place_put_the_pose_in_doubt():
    run = scanned(plan(), jump=["a@0=2,1.5"])
    assert (run.outcome, run.claimed_coverage) == (Outcome.INCOMPLETE, 0)
    assert "its scans do not fit the map" in run.reason


def test_standing_still_finishes_no_search():
    ant = mgsp.Robot(name="a", start=(2, 2), detection="4:0.3")
    search = mgsp.plan_search(mgsp.Map(shapely.box(0, 0, 4, 4)), [ant], mgsp.Settings(iterations=1))
    assert mgsp.simulate(search).outcome is Outcome.EXHAUSTED
    stuck = mgsp.simulate(search, faults=parse_faults(stuck=["a@0"]))
    assert (stuck.outcome, stuck.claimed_coverage) == (Outcome.INCOMPLETE, pytest.approx(0.9))
