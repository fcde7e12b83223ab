"""Searches that finish although nodes start late, die or lose each other."""

import shutil
import subprocess
import sys
import time

import pytest
from mgsp_interfaces.action import Search
from nav_msgs.msg import OccupancyGrid

from mgsp_base.ros.qos import LATCHED
from tests.conftest import ROOT
from tests.support.ros.team import DEPENDANTS_FIRST


def assert_searched(probe, team, goal):
    """Both ends of the corridor were seen, by the robots' own reports as by the result."""
    _, result = probe.finish(goal)
    assert (result.outcome, result.coverage >= 0.995) == (Search.Result.EXHAUSTED, True)
    xs = [report.pose.position.x for each in team.reports for report in each]
    assert min(xs) < 3.3
    assert max(xs) > 26.7


@pytest.mark.long
@pytest.mark.parametrize(
    "order", [DEPENDANTS_FIRST[::-1], ["ant", "simulator", "planner", "bee", "graph_builder"]]
)
def test_nodes_start_in_any_order_with_all_of_nav2s_habits(probe, team, order):
    for name in order:
        team.start([name], habit="all", pose_noise=0.03, time_scale=5)
        time.sleep(1)
    assert_searched(probe, team, probe.send_goal(Search, "search"))


@pytest.mark.long
def test_killed_planner_resumes_by_itself_with_little_lost(probe, team):
    team.start()
    probe.command("start")
    probe.until(lambda: team.statuses and team.statuses[-1].coverage > 0.6)
    team.nodes["planner"].kill()
    known, team.statuses[:] = team.statuses[-1], []
    assert all(3.3 < x < 26.7 for x in team.resting_places())

    team.statuses.clear()
    team.start_node("planner")
    resumed = team.wait_for(phase="searching")
    # In 5 s, two robots drive 5 m of the corridor's 30.
    assert resumed.time > known.time - 5
    assert resumed.coverage > known.coverage - 5 / 30
    assert_searched(probe, team, probe.send_goal(Search, "search"))


@pytest.mark.long
def test_killed_executor_loses_its_route_and_gets_work_when_it_is_back(probe, team):
    team.start()
    goal = team.set_off()
    team.nodes["ant"].kill()
    team.wait_for(conditions=["silent", "working"])
    team.start_node("ant")
    team.wait_for(conditions=["working", "working"])
    assert_searched(probe, team, goal)


@pytest.mark.long
def test_robot_that_joins_late_gets_work(probe, team):
    team.start(["ant", "graph_builder", "simulator"], starts="15,1 1,1")
    team.start_node("planner", muster=0, autostart=True)
    team.wait_for(robots=["ant"])
    team.start_node("bee")
    team.wait_for(robots=["ant", "bee"], outcome="exhausted")
    assert team.reports[1][-1].pose.position.x > 2


@pytest.mark.long
def test_grown_map_is_taken_up_without_forgetting(probe, team):
    def corridor_from(west):
        grid = OccupancyGrid(data=([-1] * west + [0] * (30 - west)) * 2)
        grid.header.frame_id = "map"
        grid.info.width, grid.info.height, grid.info.resolution = 30, 2, 1.0
        return grid

    maps = probe.node.create_publisher(OccupancyGrid, "map", LATCHED)
    maps.publish(corridor_from(8))
    team.start(["planner", "ant", "bee", "simulator"])
    team.start_node("graph_builder", map_file="")
    goal = probe.send_goal(Search, "search")
    probe.until(lambda: team.statuses and team.statuses[-1].coverage > 0.6)
    probe.command("pause")
    team.resting_places()
    before = team.wait_for(phase="standing").coverage
    maps.publish(corridor_from(0))
    probe.until(lambda: team.statuses[-1].coverage < before - 0.05)
    assert team.statuses[-1].coverage == pytest.approx(before * 22 / 30, abs=0.03)
    probe.command("resume")
    assert_searched(probe, team, goal)


@pytest.mark.long
def test_search_goes_on_after_the_link_to_a_robot_is_cut(corridor):
    isolated = ["unshare", "--net", "--map-root-user"]
    if not all(map(shutil.which, ["ip", "unshare", "nsenter"])):
        pytest.skip("needs iproute2 and util-linux")
    if subprocess.run([*isolated, "true"], check=False).returncode:
        pytest.skip("this user may not make network namespaces")
    script = [sys.executable, "-m", "tests.support.ros.cut_link", corridor]
    assert subprocess.run([*isolated, *script], cwd=ROOT, check=False, timeout=600).returncode == 0
