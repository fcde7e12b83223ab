import math
import signal

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Pose
from mgsp_interfaces.action import PlanSearch, Search
from mgsp_interfaces.msg import Error
from nav_msgs.msg import OccupancyGrid, Path
from visualization_msgs.msg import MarkerArray

from mgsp_base.ros.qos import LATCHED


def stopped_early(x):
    """A robot left to drive on comes within its range, 3 m, of an end of the corridor."""
    return 3.5 < x < 26.5


def test_finding_the_object_stops_every_robot_and_they_can_be_sent_home(probe, team):
    team.start(object="23,1")
    status, result = probe.finish(team.set_off())
    assert (status, result.outcome) == (GoalStatus.STATUS_SUCCEEDED, Search.Result.FOUND)
    assert result.object.point == Point(x=23.0, y=1.0)
    west, east = sorted(team.resting_places())
    assert west < 15 < 20 <= east
    assert all(map(stopped_early, (west, east)))

    assert "over" in probe.command("resume").message
    assert probe.command("go_home").success
    team.wait_for(phase="going home")
    team.wait_for(phase="standing", outcome="found")
    assert team.resting_places() == pytest.approx([15, 15], abs=1.5)


@pytest.mark.long
def test_cancelled_search_stops_and_the_next_one_runs_to_the_end(probe, team):
    team.start()
    goal = team.set_off()
    goal.cancel_goal_async()
    status, result = probe.finish(goal)
    assert (status, result.outcome) == (GoalStatus.STATUS_CANCELED, Search.Result.INCOMPLETE)
    assert "cancelled" in result.reason
    assert sum(place.probability for place in result.unseen) == pytest.approx(1 - result.coverage)
    assert all(map(stopped_early, team.resting_places()))

    coverages = []
    goal = probe.send_goal(Search, "search", lambda got: coverages.append(got.feedback.coverage))
    _, refusal = probe.finish(probe.send_goal(Search, "search"))
    assert refusal.error.code == Error.BUSY
    _, result = probe.finish(goal)
    assert result.outcome == Search.Result.EXHAUSTED
    assert result.coverage >= 0.995
    assert coverages == sorted(coverages)
    assert any(0.5 < coverage < 0.9 for coverage in coverages)


def test_operator_starts_pauses_and_resumes_and_sees_it_all(probe, team):
    grids = probe.listen(OccupancyGrid, "seen", LATCHED)
    paths = probe.listen(Path, "ant/route_path", LATCHED)
    markers = probe.listen(MarkerArray, "search_markers", LATCHED)
    diagnostics = probe.listen(DiagnosticArray, "/diagnostics")
    team.start()
    assert "no search" in probe.command("pause").message
    assert probe.command("start").success
    team.wait_until_moving()
    probe.until(lambda: paths and markers)
    assert probe.command("pause").success
    assert all(map(stopped_early, team.resting_places()))
    assert paths[0].poses[0].pose.position.x == pytest.approx(15)
    assert {"ant", "bee"} <= {marker.text for marker in markers[0].markers}

    team.wait_for(phase="standing", outcome="")
    assert probe.command("resume").success
    team.wait_for(outcome="exhausted")
    probe.until(lambda: (np.array(grids[-1].data) == 100).mean() < 0.01)
    assert (np.array(grids[0].data) == 100).mean() > 0.5
    names = {status.name for array in diagnostics for status in array.status}
    assert names >= {"/planner", "/planner: ant", "/graph_builder", "/bee/executor", "/simulator"}


@pytest.mark.long
def test_interrupted_planner_stops_the_robots_and_comes_back_paused(probe, team):
    team.start()
    team.set_off()
    team.nodes["planner"].send_signal(signal.SIGINT)
    assert all(map(stopped_early, team.resting_places()))
    probe.until(lambda: team.nodes["planner"].poll() is not None)
    team.statuses.clear()
    team.start_node("planner")
    assert team.wait_for(phase="standing", outcome="").coverage > 0.2


def test_a_camera_that_cannot_drive_turns_and_finds_the_object_behind_it(probe, team):
    team.traits = {"field_of_view": "70deg", "range_limit": 0.01}
    team.start(starts="16,1 25,1", object="14,1")
    _, result = probe.finish(probe.send_goal(Search, "search"))
    assert result.outcome == Search.Result.FOUND
    assert team.reports[0][-1].pose.position.x == pytest.approx(16, abs=0.011)


@pytest.mark.long
def test_mixed_team_passes_its_checkpoint_and_keeps_its_limit(probe, team):
    team.traits = {
        "radius": [0.15, 0.3],
        "speed": [1.0, 0.5],
        "field_of_view": "[70deg, 360deg]",
        "range_limit": "[inf, 10]",
        "return_to_start": [False, True],
        "checkpoints": "bee@12,0.5",
    }
    team.start(starts="16,1.3 15,0.45")
    _, result = probe.finish(probe.send_goal(Search, "search"))
    assert result.outcome == Search.Result.EXHAUSTED
    bee = [(report.pose.position.x, report.pose.position.y) for report in team.reports[1]]
    assert min(math.dist(place, (12, 0.5)) for place in bee) < 0.35
    assert sum(map(math.dist, bee, bee[1:])) <= 10
    assert math.dist(bee[-1], (15, 0.45)) < 1.5


def test_planning_alone_reports_what_is_wrong_until_it_is_mended(probe, start, corridor):
    def plan(*xs):
        starts = [Pose(position=Point(x=x, y=1.0)) for x in xs]
        return probe.finish(probe.send_goal(PlanSearch, "plan_search", starts=starts))[1]

    def assert_fails(result, code, cause):
        assert result.error.code == code
        assert cause in result.error.message

    start("mgsp_planner", "planner", speed=-1, time_limit=0.2, timeout=1)
    assert_fails(plan(), Error.UNAVAILABLE, "no pose has come from robot1")
    assert_fails(plan(1.0), Error.BAD_INPUT, "speed is -1")
    probe.set_parameter("planner", "speed", 2)
    assert_fails(plan(1.0), Error.UNAVAILABLE, "graph_builder")
    probe.set_parameter("planner", "timeout", 200)
    start("graph_builder", "graph_builder", map_file=corridor)
    assert_fails(plan(1.0, 2.0), Error.BAD_INPUT, "2 starts")
    assert_fails(plan(-5.0), Error.BAD_INPUT, "off the map")

    result = plan(1.0)
    path = [(pose.pose.position.x, pose.pose.position.y) for pose in result.paths[0].poses]
    assert (result.robots, path[0]) == (["robot1"], (1, 1))
    assert result.coverage > 0.97
    assert result.makespan >= sum(map(math.dist, path, path[1:])) / 2 > 12
