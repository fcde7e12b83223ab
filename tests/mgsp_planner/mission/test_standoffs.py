import pytest

import mgsp
from mgsp_planner.model.ending import Outcome
from tests.support.floor_plans import room


def swap(map, east, west):
    team = [
        mgsp.Robot(name="ant", start=(3, 0.45), checkpoints=[(east, 0.45)]),
        mgsp.Robot(name="bee", start=(5, 0.45), checkpoints=[(west, 0.45)]),
    ]
    return mgsp.simulate(mgsp.plan_search(map, team, mgsp.Settings(method="greedy")))


@pytest.mark.parametrize("length", [8, 14, 35])
def test_swap_in_one_lane_ends_soon_and_names_the_checkpoints(length):
    run = swap(room(length, 0.9), length - 0.5, 0.5)
    assert (run.outcome, run.time < 120, run.coverage > 0.995) == (Outcome.INCOMPLETE, True, True)
    assert f"ant cannot get past bee to checkpoint 1 at {length - 0.5},0.45" in run.reason
    assert "bee cannot get past ant to checkpoint 1 at 0.5,0.45" in run.reason
    assert run.min_separation > 0.54


@pytest.mark.parametrize(
    ("map", "east", "west"),
    [(room(14, 0.9), 9, 2), (room(14, 2.5, (0, 0.9, 9, 2.5), (10.2, 0.9, 14, 2.5)), 13.5, 0.5)],
)
def test_checkpoints_are_kept_if_there_is_room_to_make_way(map, east, west):
    run = swap(map, east, west)
    assert run.outcome is Outcome.EXHAUSTED
    assert sum("has passed checkpoint" in event.text for event in run.events) == 2


def test_search_behind_a_blocked_door_ends_soon_and_leaves_only_slivers():
    flat, door = room(12, 6, (5.9, 0, 6.1, 2), (5.9, 3, 6.1, 6)), (6, 2.5, 0.45)
    team = [mgsp.Robot(name=name, start=(1, 1)) for name in ("ant", "bee")]
    plan = mgsp.plan_search(flat, team, mgsp.Settings(method="greedy"))
    run = mgsp.simulate(plan, faults=mgsp.Faults(obstacles=[door]))
    # Seeds take from 100 to 165 s.
    assert (run.outcome, run.time < 180) == (Outcome.INCOMPLETE, True)
    assert "a way is blocked" in run.reason
    west = [track[:, 1:3].clip(0.3, 5.6) for track in run.tracks.values()]
    assert mgsp.evaluate(room(5.9, 6), team, west).coverage > 0.995


@pytest.mark.long
def test_search_behind_a_robot_without_range_ends_soon():
    team = [
        mgsp.Robot(name="ant", start=(1, 0.45)),
        mgsp.Robot(name="bee", start=(2, 0.45), range_limit=3),
    ]
    run = mgsp.simulate(mgsp.plan_search(room(14, 0.9), team, mgsp.Settings(method="greedy")))
    assert (run.outcome, run.time < 120) == (Outcome.INCOMPLETE, True)
    assert "ant cannot get past the others; bee has 0.0 m of range left" in run.reason
