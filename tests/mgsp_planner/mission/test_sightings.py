"""Searches whose detectors report what is not there, and searches for several objects."""

import math

import numpy as np
import pytest
import shapely

import mgsp
from mgsp_base.protocol import Sighting
from mgsp_planner.mission.inputs import Decide
from mgsp_planner.model.find import Verdict
from search_sim.embedded.simulation import Setup, Simulation
from tests.mgsp_planner.mission.test_misses import HALL, SETTINGS, TABLE, plan, team
from tests.support.missions import restart

CONFIRM = mgsp.SightingSettings(confirm=True)
OBJECT, POSTER = (11.0, 1.0), (4.0, 3.0)


def with_a_poster(object_at=OBJECT, chosen=None, poster=POSTER):
    setup = Setup(object_at, iterations=1, sightings=CONFIRM)
    simulation = Simulation.of_plan(chosen or plan("sure"), setup)
    simulation.world.detectors.decoys.append(poster)
    return simulation


def until(simulation, condition):
    while not condition(simulation.mission):
        assert simulation.mission.outcome is None
        simulation.step()


def verdicts(run):
    return [candidate.verdict.value for candidate in run.candidates]


@pytest.mark.parametrize("traits", [{"detection": "sure"}, {}, {"field_of_view": 1.2}])
def test_a_poster_is_visited_once_and_the_object_is_confirmed(traits):
    simulation = with_a_poster(chosen=plan(**traits))
    simulation.executors["bee"].note_sighting(0.0, Sighting((1.0, 3.0), POSTER, is_raw=True))
    run = simulation.finish()
    assert run.outcome.value == "found"
    assert math.dist(run.objects[0][1:3], OBJECT) < 0.1
    assert verdicts(run) == ["rejected", "confirmed"]
    assert sum("closer look at candidate 1" in event.text for event in run.events) == 1


def test_the_nearer_robot_goes_and_the_other_keeps_its_route():
    simulation = with_a_poster(poster=(1.0, 4.9))
    states = simulation.mission.team.states
    route = states["ant"].route
    for _ in range(20):
        simulation.step()
    assert simulation.mission.dispatcher.trips.is_away(states["bee"])
    assert states["ant"].route is route


def test_with_confirm_off_a_false_alarm_ends_the_search():
    settings = mgsp.SightingSettings(confirm=False)
    run = mgsp.simulate(plan("sure"), faults=mgsp.Faults(false_alarms=30), sightings=settings)
    assert (run.outcome.value, verdicts(run)) == ("found", ["confirmed"])


@pytest.mark.parametrize("seed", range(2))
def test_false_alarms_and_decoys_alone_end_exhausted(seed):
    faults = mgsp.Faults(false_alarms=2, decoys=2)
    run = mgsp.simulate(plan(), faults=faults, seed=seed, sightings=CONFIRM)
    assert (run.outcome.value, run.objects) == ("exhausted", [])
    assert verdicts(run).count("rejected") >= 2


def test_candidates_work_with_no_map():
    faults = mgsp.Faults(false_alarms=2, decoys=1)
    run = mgsp.explore(HALL, team("sure"), OBJECT, SETTINGS, faults=faults, sightings=CONFIRM)
    assert math.dist(run.objects[0][1:3], OBJECT) < 0.1


@pytest.mark.parametrize("detection", ["sure", TABLE])
def test_bearings_alone_reject_a_poster_and_place_the_object(detection):
    simulation = with_a_poster(chosen=plan(detection, field_of_view=1.2))
    placed = simulation.world.sightings
    simulation.world.sightings = lambda name: [
        Sighting((x, y), bearing=math.atan2(to_y - y, to_x - x))
        for (x, y), (to_x, to_y), *_ in placed(name)
    ]
    run = simulation.finish()
    assert run.outcome.value == "found"
    assert math.dist(run.objects[0][1:3], OBJECT) < 0.5


@pytest.mark.parametrize(
    ("count", "confirm", "outcome", "found"),
    [(2, False, "found", 2), ("all", True, "exhausted", 3), (4, False, "exhausted", 3)],
)
def test_several_objects_are_each_listed_once(count, confirm, outcome, found, tmp_path):
    places = [(4, 1), (8, 5), (10, 2)]
    settings = mgsp.SightingSettings(count=count, confirm=confirm)
    run = mgsp.simulate(plan("sure"), places[0], other_objects=places[1:], sightings=settings)
    assert (run.outcome.value, len(run.objects)) == (outcome, found)
    for find in run.objects:
        track = run.tracks[find.finder]
        x, y = (np.interp(find.time, track[:, 0], track[:, k]) for k in (1, 2))
        assert (round(find.x), round(find.y)) in places
        assert math.dist((x, y), (find.x, find.y)) == pytest.approx(2, abs=0.5)
    run.save(tmp_path / "run.json")
    assert mgsp.Run.load(tmp_path / "run.json").candidates == run.candidates


def test_the_operator_has_the_last_word():
    simulation = with_a_poster(POSTER, poster=(11.0, 5.0))
    until(simulation, lambda mission: mission.finds)
    simulation.tell(Decide(1, Verdict.REJECTED))
    until(simulation, lambda mission: len(mission.finds) > 1)
    with pytest.raises(mgsp.InputError, match="no candidate 7; the open ones are 2"):
        simulation.tell(Decide(7, Verdict.CONFIRMED))
    simulation.tell(Decide(2, Verdict.CONFIRMED))
    assert (simulation.run().outcome.value, verdicts(simulation.run())) == (
        "found",
        ["rejected", "confirmed"],
    )


def test_a_rejection_and_an_open_candidate_survive_a_restart(tmp_path):
    simulation = with_a_poster()
    until(simulation, lambda mission: len(mission.finds) > 1)
    old, new = restart(simulation, tmp_path)
    assert new.finds == old.finds
    assert verdicts(simulation.finish()) == ["rejected", "confirmed"]


def test_a_candidate_that_nobody_can_get_close_to_leaves_the_search_incomplete():
    fenced = mgsp.Map(HALL.free, keep_out=shapely.box(9.8, 0, 12, 2.2))
    chosen = mgsp.plan_search(fenced, team("sure"), SETTINGS)
    run = mgsp.simulate(chosen, (10.9, 1.0), sightings=CONFIRM)
    assert run.outcome.value == "incomplete"
    assert "candidate 1 at 10.9" in run.reason


def test_a_sighting_with_no_place_is_never_passed_over():
    simulation = with_a_poster(None)
    simulation.executors["ant"].note_sighting(0.0, Sighting())
    assert "has no place on the map" in simulation.finish().reason


def test_a_sighting_of_a_robot_that_was_cut_off_is_looked_into_later():
    faults = mgsp.Faults(silent={"ant": (0, 20), "bee": (0, 20)})
    simulation = Simulation.of_plan(plan("sure"), Setup(faults=faults, sightings=CONFIRM))
    simulation.executors["ant"].note_sighting(0.0, Sighting((1.0, 1.0), (2.5, 1.0)))
    (candidate,) = simulation.finish().candidates
    assert (candidate.time, candidate.verdict) == (pytest.approx(0, abs=0.2), Verdict.REJECTED)


@pytest.mark.parametrize("count", [0, -1, 1.5, "some", True])
def test_a_senseless_count_is_refused(count):
    with pytest.raises(mgsp.InputError, match="count is"):
        mgsp.SightingSettings(count=count)


@pytest.mark.parametrize(("is_raw", "outcome"), [(True, "exhausted"), (False, "found")])
def test_by_default_only_the_users_word_counts_at_once(is_raw, outcome):
    simulation = Simulation.of_plan(plan("sure"))
    sighting = Sighting((1.0, 1.0), (2.5, 1.0), is_raw=is_raw)
    simulation.executors["ant"].note_sighting(0.0, sighting)
    assert simulation.finish().outcome.value == outcome


def test_the_users_word_stands_where_a_robot_has_rejected_a_candidate():
    simulation = Simulation.of_plan(plan("sure"))
    ant, sighting = simulation.executors["ant"], Sighting((1.0, 1.0), (2.5, 1.0))
    ant.note_sighting(0.0, sighting._replace(is_raw=True))
    until(simulation, lambda mission: mission.belief.candidates.having(Verdict.REJECTED))
    ant.note_sighting(simulation.world.clock, sighting)
    assert verdicts(simulation.finish()) == ["confirmed"]


def test_a_pose_that_jumps_does_not_make_two_objects_of_one():
    hall = mgsp.Map(shapely.box(0, 0, 20, 3))
    chosen = mgsp.plan_search(hall, [mgsp.Robot(name="ant", start=(1, 1.5))], SETTINGS)
    run = mgsp.simulate(
        chosen,
        (6, 1.5),
        other_objects=[(19, 1.5)],
        faults=mgsp.Faults(jumps=[("ant", 10, 12, 0.8, 0)]),
        sightings=mgsp.SightingSettings(count=2),
    )
    assert verdicts(run) == ["confirmed", "rejected", "confirmed"]
    assert [found.x for found in run.objects] == pytest.approx([6, 19], abs=0.3)
