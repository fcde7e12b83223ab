import math
import signal

import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Point, Pose
from mgsp_interfaces.action import PlanSearch, Search
from mgsp_interfaces.msg import Error, RouteProgress
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

ROBOTS = ["ant", "bee"]


@pytest.fixture
def start_team(start, corridor):
    """Starts all the nodes, those that depend on others first, and returns the planner."""

    def start_team(**world):
        options = {"robots": ROBOTS, "time_limit": 0.2, "timeout": 200, "use_sim_time": True}
        planner = start("mgsp_planner", "planner", **options)
        for robot in ROBOTS:
            start("robot_executor", "executor", robot, use_sim_time=True)
        start("graph_builder", "graph_builder", map_file=corridor)
        start("search_sim", "simulator", map_file=corridor, robots=ROBOTS, starts="15,1", **world)
        return planner

    return start_team


def set_off(probe):
    """Return the goal of a search once its robots are moving, and the reports of each."""
    reports = [probe.listen(RouteProgress, f"{robot}/route_progress") for robot in ROBOTS]
    goal = probe.send_goal(Search, "search")
    probe.until(lambda: all(each and abs(each[-1].pose.position.x - 15) > 0.5 for each in reports))
    return goal, reports


def stopped_early(x):
    """A robot left to drive on comes within its range, 3 m, of an end of the corridor."""
    return 3.5 < x < 26.5


def test_finding_the_object_stops_every_robot(probe, start_team):
    start_team(object="23,1", time_scale=3)
    goal, reports = set_off(probe)
    status, result = probe.finish(goal)
    assert (status, result.outcome) == (GoalStatus.STATUS_SUCCEEDED, Search.Result.FOUND)
    assert result.object.point == Point(x=23.0, y=1.0)
    west, east = sorted(probe.resting_place(each).x for each in reports)
    assert west < 15 < 20 <= east
    assert all(map(stopped_early, (west, east)))


def test_cancelled_search_stops_and_the_next_one_runs_to_the_end(probe, start_team):
    start_team(time_scale=5)
    goal, reports = set_off(probe)
    goal.cancel_goal_async()
    status, result = probe.finish(goal)
    assert (status, result.outcome) == (GoalStatus.STATUS_CANCELED, Search.Result.INCOMPLETE)
    assert all(stopped_early(probe.resting_place(each).x) for each in reports)

    coverages = []
    goal = probe.send_goal(Search, "search", lambda got: coverages.append(got.feedback.coverage))
    _, refusal = probe.finish(probe.send_goal(Search, "search"))
    assert refusal.error.code == Error.BUSY
    _, result = probe.finish(goal)
    assert result.outcome == Search.Result.EXHAUSTED
    assert result.coverage > 0.97
    assert coverages == sorted(coverages)
    assert any(0.5 < coverage < 0.9 for coverage in coverages)


def test_interrupted_planner_stops_the_robots(probe, start_team):
    planner = start_team(time_scale=2)
    _, reports = set_off(probe)
    planner.send_signal(signal.SIGINT)
    assert all(stopped_early(probe.resting_place(each).x) for each in reports)
    probe.until(lambda: planner.poll() is not None)


def test_planning_alone_reports_what_is_wrong_until_it_is_mended(probe, start, corridor):
    def plan(*xs):
        starts = [Pose(position=Point(x=x, y=1.0)) for x in xs]
        return probe.finish(probe.send_goal(PlanSearch, "plan_search", starts=starts))[1]

    def assert_fails(result, code, cause):
        assert result.error.code == code
        assert cause in result.error.message

    def set_parameter(name, value):
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        probe.call(SetParameters, "planner/set_parameters", request)

    start("mgsp_planner", "planner", speed=-1, time_limit=0.2, timeout=1)
    assert_fails(plan(), Error.UNAVAILABLE, "no pose has come from robot1")
    assert_fails(plan(1.0), Error.BAD_INPUT, "speed is -1")
    set_parameter("speed", 2)
    assert_fails(plan(1.0), Error.UNAVAILABLE, "graph_builder")
    set_parameter("timeout", 200)
    start("graph_builder", "graph_builder", map_file=corridor)
    assert_fails(plan(1.0, 2.0), Error.BAD_INPUT, "2 starts")
    assert_fails(plan(-5.0), Error.BAD_INPUT, "off the map")

    result = plan(1.0)
    path = [(pose.pose.position.x, pose.pose.position.y) for pose in result.paths[0].poses]
    assert (result.robots, path[0]) == (["robot1"], (1, 1))
    assert result.coverage > 0.97
    assert result.makespan >= sum(map(math.dist, path, path[1:])) / 2 > 12
