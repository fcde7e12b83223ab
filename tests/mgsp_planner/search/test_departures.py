"""The wait of robots that share a start, against closed forms and the simulator."""

import math

import numpy as np
import pytest
import shapely

import mgsp
from mgsp_planner.model.route import Route
from mgsp_planner.search.departures import busiest_first, departures, start_wait

# Two radii and the gap, at 0.5 m/s.
_LEAVING = 0.64 / 0.5


def _route(*line, name="robot", **options):
    robot = mgsp.Robot(name=name, start=line[0], **{"turn_rate": math.inf} | options)
    points = np.array(line, dtype=float)
    return Route(robot, points[1:], points)


@pytest.mark.parametrize(
    ("lines", "turns_to_wait"),
    [
        ([[(0, 0), (5, 0)], [(0, 0), (5, 1)], [(0, 0), (5, 2)]], [0, 1, 2]),
        ([[(0, 0), (5, 0)], [(0, 0), (-5, 1)], [(0, 0), (5, 2)]], [0, 0, 1]),
        ([[(0, 0), (5, 0)], [(0, 2), (5, 2)]], [0, 0]),
        ([[(0, 0)], [(0, 0), (5, 0)]], [0, 0]),
    ],
)
def test_a_robot_waits_for_those_that_leave_its_start_its_way(lines, turns_to_wait):
    times = departures([_route(*line) for line in lines])
    assert times == pytest.approx(np.multiply(turns_to_wait, _LEAVING))


def test_a_robot_also_waits_while_the_one_before_it_turns():
    routes = [_route((0, 0), (0, 5), turn_rate=1.0)] * 2
    assert departures(routes) == pytest.approx([0, math.pi / 2 + _LEAVING])


def test_only_like_robots_at_one_start_trade_routes():
    traits = [{}, {"speed": 1.0}, {}, {"start": (2, 2)}, {}]
    team = [mgsp.Robot(**{"name": str(k), "start": (1, 1)} | own) for k, own in enumerate(traits)]
    assert busiest_first(team, [1, 9, 2, 9, 3]) == [4, 1, 2, 3, 0]


def test_the_wait_delays_the_half_of_a_map_that_the_second_robot_sees():
    arms = shapely.LineString([(2, 40), (2, 0), (0, 0), (2, 0), (2, -40)]).buffer(0.4)
    routes = [_route((0, 0), (2, 0), (2, end), name=str(end), sensor_range=1) for end in (40, -40)]
    team_space = mgsp.plan_search(
        mgsp.Map(arms), [route.robot for route in routes], mgsp.Settings(method="greedy")
    ).team_space()
    assert start_wait(team_space, routes, []) == pytest.approx(_LEAVING / 2, rel=0.1)


def test_the_wait_accounts_for_most_of_what_a_driven_search_takes_longer(tmp_path):
    map = mgsp.Map(shapely.box(0, 0, 9, 9))
    team = [mgsp.Robot(name=str(k), start=(0.6, 0.6), sensor_range=1.5) for k in range(4)]
    mgsp.plan_search(map, team, mgsp.Settings(iterations=3)).save(tmp_path / "plan.json")
    plan = mgsp.Plan.load(tmp_path / "plan.json")
    tracks = mgsp.simulate(plan).tracks.values()
    driven = mgsp.evaluate(map, team, [track[:, [1, 2, 0]] for track in tracks])
    assert plan.start_wait == pytest.approx(driven.expected_time - plan.expected_time, rel=0.35)
