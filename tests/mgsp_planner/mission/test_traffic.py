"""Robots with given paths that cross: each must get to its end, and none may touch another."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.missions.judging import least_separation
from mgsp_planner.mission.inputs import Order
from mgsp_planner.mission.states import Phase
from search_sim.embedded.faults import Faults
from tests.support.floor_plans import free_points, room, seeds
from tests.support.missions import on_whole_routes
from tests.support.plans import plan_of

# Two rooms, and between them 8 m of corridor that is too narrow to pass in.
DUMBBELL = room(14, 4, (3, 0, 11, 1.6), (3, 2.4, 11, 4))
DOOR = room(8, 4, (3.9, 0, 4.1, 1.6), (3.9, 2.4, 4.1, 4))
HALL = room(10, 10)
JAMS = {
    "head-on in the open": (HALL, [(1, 5), (9, 5)], [(9, 5), (1, 5)]),
    "head-on in a corridor": (DUMBBELL, [(1, 2), (13, 2)], [(13, 2), (1, 2)]),
    "at a door": (DOOR, [(2, 2), (6, 3)], [(6, 2), (2, 1)], [(2, 3), (7, 1)], [(6, 1), (1, 3)]),
    "round a parked robot": (HALL, [(1, 5), (9, 5)], [(5, 5)]),
    "parked in the door": (DOOR, [(1, 2), (7, 2)], [(4, 2)]),
    "three parked in a corridor": (DUMBBELL, [(1, 2), (13, 2)], [(5, 2)], [(6, 2)], [(7, 2)]),
    "two against two": (
        DUMBBELL,
        [(2, 2), (13, 3)],
        [(1, 2), (13, 1)],
        [(12, 2), (1, 3)],
        [(13, 2), (1, 1)],
    ),
    "crossing": (HALL, [(1, 5), (9, 5)], [(5, 1), (5, 9)], [(9, 5), (1, 5)], [(5, 9), (5, 1)]),
    "back through a shared start": (HALL, [(5, 5), (5.3, 5), (1, 5)], [(5, 5)], [(5, 5), (9, 5)]),
}


def assert_all_arrive_apart(map, stops, faults=None, seed=0, **traits):
    plan = plan_of(map, dict(zip("abcdefgh", stops, strict=False)), **traits)
    run = on_whole_routes(plan, faults=faults, seed=seed).finish()
    assert least_separation(run) > 0.5
    for trajectory, path in zip(run.tracks.values(), stops, strict=True):
        assert np.hypot(*(trajectory[:, 1:3] - path[-1]).T).min() < 0.2
    return run


@pytest.mark.parametrize(
    "faults",
    [
        pytest.param(None, marks=pytest.mark.long),
        Faults(pose_noise=0.04, slow={"a": 0.5}, habits=["aborts"]),
    ],
)
@pytest.mark.parametrize("jam", JAMS)
def test_jam_is_resolved(jam, faults):
    map, *stops = JAMS[jam]
    assert_all_arrive_apart(map, stops, faults)


@pytest.mark.long
@settings(max_examples=6)
@given(st.integers(3, 6), seeds)
def test_random_trips_through_one_door_all_end(count, seed):
    places = []
    for place in free_points(DOOR.free.buffer(-0.35), 200, seed).tolist():
        if all(math.dist(place, other) > 0.9 for other in places):
            places.append(tuple(place))
    assert_all_arrive_apart(DOOR, [places[2 * robot : 2 * robot + 2] for robot in range(count)])


@pytest.mark.parametrize(
    ("ends", "at_once"),
    [([(9, 5), (9, 7), (7, 9), (5.5, 9)], 1), ([(9, 5), (1, 5), (5, 9), (5, 1)], 4)],
)
def test_robots_with_one_start_leave_one_after_another_unless_they_part(ends, at_once):
    run = assert_all_arrive_apart(HALL, [[(5, 5), end] for end in ends], turn_rate=math.inf)
    moments = np.arange(0, run.time, 0.05)
    away = [
        np.abs(
            np.interp(moments, trajectory[:, 0], trajectory[:, 1] + 1j * trajectory[:, 2])
            - (5 + 5j)
        )
        for trajectory in run.tracks.values()
    ]
    assert sum((metres > 0) & (metres < 0.44) for metres in away).max() == at_once


def test_robots_go_home_through_a_corridor_to_one_start():
    ends = [(13, 1), (13, 3), (12, 2), (7, 2)]
    simulation = on_whole_routes(plan_of(DUMBBELL, {str(end): [(1, 2), end] for end in ends}))
    while simulation.mission.outcome is None:
        simulation.step()
    simulation.tell(Order.GO_HOME)
    while simulation.mission.state.phase is Phase.GOING_HOME:
        simulation.step()
    assert simulation.mission.events.latest[-1].text == "All are home"
    assert all(
        math.dist(simulated.position, (1, 2)) < 1.5
        for simulated in simulation.world.robots.values()
    )
    assert least_separation(simulation.run()) > 0.5


@pytest.mark.parametrize("fault", [{"stuck": {"b": (0, math.inf)}}, {"fail": {"b": 0}}])
@pytest.mark.parametrize("aside", [0.0, pytest.param(0.2, marks=pytest.mark.long)])
def test_robot_that_cuts_corners_keeps_its_margin_from_one_that_cannot_move(aside, fault):
    plan = plan_of(room(14, 3), {"a": [(1, 1.5), (13, 1.5)], "b": [(7, 1.5 + aside)]})
    run = on_whole_routes(plan, faults=Faults(**fault, habits=["tolerance"])).finish()
    assert run.tracks["a"][:, 1].max() > 8
    assert least_separation(run) > 0.44 + 0.12


def test_robot_that_shuns_a_wall_keeps_its_margin_from_one_that_is_stuck():
    plan = plan_of(room(24, 3), {"a": [(1, 0.35), (23, 0.35)], "b": [(20, 1), (20, 2)]})
    run = on_whole_routes(
        plan, faults=Faults(stuck={"b": (0, math.inf)}, habits=["inflation"])
    ).finish()
    assert run.tracks["a"][:, 1].max() > 21
    assert least_separation(run) > 0.5
