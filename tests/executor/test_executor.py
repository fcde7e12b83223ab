import math
import subprocess
import sys

import pytest

from robot_executor.executor import Executor, ExecutorSettings
from robot_executor.navigator import GoalState

ROUTE = [(5.0, 0.0), (5.0, 5.0)]


class ScriptedNavigator:
    """Notes its goals, and answers each with `reply`."""

    def __init__(self, reply=GoalState.RUNNING):
        self.reply = reply
        self.state = GoalState.ENDED
        self.goals = []

    def go_to(self, x, y, yaw):
        self.goals.append((x, y))
        self.state = self.reply

    def stop(self):
        self.state = GoalState.ENDED


def following(route, reply=GoalState.RUNNING, **settings):
    navigator = ScriptedNavigator(reply)
    executor = Executor(navigator, ExecutorSettings(**settings))
    executor.follow(1, route)
    executor.update(0.0, (0.0, 0.0))
    return executor, navigator


def stand_still(executor, seconds):
    for now in range(1, seconds + 1):
        executor.update(now, (0.0, 0.0))


def test_next_goal_is_sent_just_before_arrival():
    executor, navigator = following(ROUTE, arrival_distance=0.3)
    executor.update(9.0, (4.6, 0.0))
    assert navigator.goals == ROUTE[:1]
    executor.update(9.5, (4.8, 0.0))
    assert navigator.goals == ROUTE
    assert executor.progress == (1, 1, ())


def test_last_goal_is_driven_to_its_end():
    executor, navigator = following(ROUTE[:1])
    executor.update(9.5, (4.8, 0.0))
    assert executor.progress.remaining == 1
    navigator.state = GoalState.ENDED
    executor.update(10.0, (5.0, 0.0))
    assert executor.progress == (1, 0, ())


def test_goal_that_ends_short_is_retried_then_given_up():
    executor, navigator = following(ROUTE, GoalState.ENDED, attempts=3)
    stand_still(executor, 10)
    assert navigator.goals == [ROUTE[0]] * 3 + [ROUTE[1]] * 3
    assert executor.progress == (1, 0, (0, 1))


def test_rejected_goal_is_retried_while_patience_lasts():
    executor, navigator = following(ROUTE, GoalState.REJECTED, patience=20, retry_delay=2)
    stand_still(executor, 21)
    assert navigator.goals == [ROUTE[0]] * 11 + [ROUTE[1]]
    assert executor.progress.skipped == (0,)


def test_stalled_last_goal_is_cancelled():
    executor, navigator = following(ROUTE[:1], patience=5)
    stand_still(executor, 10)
    assert executor.progress == (1, 0, (0,))
    assert navigator.state is GoalState.ENDED


def test_long_detour_is_headway():
    executor, _ = following(ROUTE, patience=5)
    for now in range(100):
        executor.update(now, (-0.5 * now, 0.0))
    assert executor.progress == (1, 2, ())


def test_driving_in_circles_is_not_headway():
    executor, _ = following(ROUTE[:1], patience=5)
    for now in range(100):
        executor.update(now, (math.cos(now * math.pi / 4), math.sin(now * math.pi / 4)))
    assert executor.progress.skipped == (0,)


def test_only_a_newer_route_is_obeyed():
    executor, navigator = following(ROUTE)
    executor.follow(3, [(1.0, 1.0)])
    executor.follow(2, [(2.0, 2.0)])
    executor.follow(3, [])
    executor.update(1.0, (0.0, 0.0))
    assert navigator.goals == [ROUTE[0], (1.0, 1.0)]


def test_empty_route_stops_the_robot_at_once():
    executor, navigator = following(ROUTE)
    executor.follow(2, [])
    assert navigator.state is GoalState.ENDED
    assert executor.progress == (2, 0, ())


def test_route_with_a_bad_waypoint_is_refused():
    executor, _ = following(ROUTE)
    with pytest.raises(ValueError, match="nan"):
        executor.follow(2, [(math.nan, 0.0)])
    assert executor.progress == (1, 2, ())


@pytest.mark.parametrize("value", [0, -1.0, math.nan, "soon"])
def test_bad_setting_is_named(value):
    with pytest.raises(ValueError, match=f"patience is {value!r}"):
        ExecutorSettings(patience=value)


def test_executor_needs_nothing_compiled():
    script = "import sys, robot_executor.executor, robot_executor.frames; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numba", "shapely", "triangle", "graph_builder"} & set(loaded)
