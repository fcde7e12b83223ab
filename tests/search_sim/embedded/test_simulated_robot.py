import math
import random

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graph_builder.graphs.configuration_space import ConfigurationSpace
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.trajectory import drive
from robot_executor.driving.navigator import GoalState
from search_sim.embedded.costmap import Costmap
from search_sim.embedded.navigation import Navigation
from search_sim.embedded.simulated_robot import SimulatedRobot
from tests.support.floor_plans import room
from tests.support.plans import CORRIDOR, DIVIDED_ROOM

SPACE = ConfigurationSpace(DIVIDED_ROOM, 0.22, [(1, 1)])


def navigation(map=DIVIDED_ROOM, obstacles=(), habits=(), seed=0, **traits):
    simulated = SimulatedRobot(Robot(name="robot", **{"start": (1, 1)} | traits))
    return Navigation(
        simulated, Costmap(map, 0.22, lambda: list(obstacles)), habits, random.Random(seed)
    )


@given(
    goal=st.tuples(st.floats(5.5, 9.5), st.floats(0.5, 5.5)),
    yaw=st.floats(-math.pi, math.pi),
    turn_rate=st.sampled_from([0.5, 2.0, math.inf]),
    step=st.floats(0.05, 5),
)
def test_steps_add_up_to_the_planned_drive_clear_of_walls(goal, yaw, turn_rate, step):
    navigator = navigation(start=(1, 1, yaw), turn_rate=turn_rate)
    navigator.go_to(*goal, 0.0)
    simulated = navigator.simulated
    planned = drive(simulated.robot, SPACE.shortest_path((1, 1), goal))
    for time in np.arange(step, planned[-1, 0] + 2 * step, step):
        simulated.drive_until(time)
        expected = [np.interp(time, planned[:, 0], planned[:, axis]) for axis in (1, 2)]
        assert simulated.position == pytest.approx(expected, abs=1e-4)
    assert navigator.state is GoalState.ENDED
    assert (
        shapely.LineString(simulated.trajectory[:, 1:3]).distance(DIVIDED_ROOM.free.boundary)
        >= 0.22
    )


def test_goal_in_a_wall_is_approached_and_one_off_the_map_is_not():
    navigator = navigation()
    navigator.go_to(50.0, 1.0, 0.0)
    assert (navigator.state, navigator.succeeds) == (GoalState.ENDED, False)
    navigator.go_to(4.95, 1.0, 0.0)
    navigator.simulated.drive_until(100.0)
    assert navigator.simulated.position == pytest.approx((4.9 - 0.22, 1.0), abs=0.01)
    assert navigator.succeeds


def test_obstacle_is_driven_round_if_it_leaves_room():
    navigator = navigation(CORRIDOR, [(3, 0.8, 0.5)])
    navigator.go_to(5.0, 1.0, 0.0)
    navigator.simulated.drive_until(100.0)
    assert navigator.simulated.position == (5, 1)
    driven = shapely.LineString(navigator.simulated.trajectory[:, 1:3])
    assert 0.72 <= driven.distance(shapely.Point(3, 0.8)) < 0.75


def test_stalling_navigation_takes_long_to_abort():
    navigator = navigation(CORRIDOR, [(3, 1, 0.7)], ["stall"])
    navigator.go_to(5.0, 1.0, 0.0)
    navigator.simulated.drive_until(19.0)
    assert navigator.state is GoalState.RUNNING
    navigator.simulated.drive_until(21.0)
    assert (navigator.state, navigator.simulated.position) == (GoalState.ENDED, (1, 1))


@pytest.mark.parametrize(
    ("habit", "ending"),
    [
        ("inactive", (GoalState.REJECTED, False, 1)),
        ("short", (GoalState.ENDED, True, 4.4)),
        ("aborts", (GoalState.ENDED, False, 1)),
    ],
)
def test_a_habit_strikes_some_goals(habit, ending):
    endings = set()
    for seed in range(60):
        navigator = navigation(CORRIDOR, habits=[habit], seed=seed)
        navigator.simulated.drive_until(10.0)
        navigator.go_to(5.0, 1.0, 0.0)
        navigator.simulated.drive_until(100.0)
        endings.add(
            (navigator.state, navigator.succeeds, round(navigator.simulated.position[0], 6))
        )
    assert endings == {(GoalState.ENDED, True, 5), ending}


@pytest.mark.parametrize(("first", "reached"), [(1.3, 1.3), (3.0, 5.0)])
def test_late_navigation_succeeds_at_the_old_goal_if_that_is_near(first, reached):
    navigator = navigation(CORRIDOR, habits=["late"])
    navigator.go_to(first, 1.0, 0.0)
    navigator.go_to(5.0, 1.0, 0.0)
    while navigator.state is GoalState.RUNNING:
        navigator.simulated.drive_until(navigator.simulated.time + 0.1)
        navigator.tick()
    assert (navigator.succeeds, navigator.simulated.position[0]) == (True, pytest.approx(reached))


def test_a_robot_is_wedged_between_two_walls_but_at_no_heading_beside_one():
    costmap = Costmap(room(6, 4, (2.95, 0, 3.05, 1.75), (2.95, 2.25, 3.05, 4)), 0.22, list)
    assert costmap.is_narrow((3, 2), 0.0, 0.58)
    assert not any(costmap.is_narrow((1.5, 0.221), turn / 10, 0.58) for turn in range(63))
