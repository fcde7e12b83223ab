import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graph_builder.space import Space
from mgsp_planner.team import Robot
from mgsp_planner.tracks import drive
from robot_executor.navigator import GoalState
from search_sim.disc import Disc
from tests.simulator.plans import DIVIDED_ROOM

SPACE = Space(DIVIDED_ROOM, 0.22, [(1, 1)])


@given(
    goal=st.tuples(st.floats(5.5, 9.5), st.floats(0.5, 5.5)),
    yaw=st.floats(-math.pi, math.pi),
    turn_rate=st.sampled_from([0.5, 2.0, math.inf]),
    step=st.floats(0.05, 5),
)
def test_steps_add_up_to_the_planned_drive_clear_of_walls(goal, yaw, turn_rate, step):
    robot = Robot(name="robot", start=(1, 1, yaw), turn_rate=turn_rate)
    disc = Disc(robot, SPACE)
    disc.go_to(*goal, 0.0)
    planned = drive(robot, SPACE.shortest_path((1, 1), goal))
    for time in np.arange(step, planned[-1, 0] + 2 * step, step):
        disc.drive_until(time)
        expected = [np.interp(time, planned[:, 0], planned[:, axis]) for axis in (1, 2)]
        assert disc.position == pytest.approx(expected, abs=1e-4)
    assert disc.state is GoalState.ENDED
    assert shapely.LineString(disc.track[:, 1:]).distance(DIVIDED_ROOM.free.boundary) >= 0.22


def test_goal_in_a_wall_is_approached_and_one_off_the_map_is_not():
    disc = Disc(Robot(name="robot", start=(1, 1)), SPACE)
    disc.go_to(50.0, 1.0, 0.0)
    assert disc.state is GoalState.ENDED
    disc.go_to(4.95, 1.0, 0.0)
    disc.drive_until(100.0)
    assert disc.position == pytest.approx((4.9 - 0.22, 1.0), abs=0.01)
