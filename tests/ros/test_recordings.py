import signal

import pytest
from mgsp_interfaces.action import Search
from nav_msgs.msg import OccupancyGrid

import mgsp
from graph_builder.ros.runtime import LATCHED
from mgsp.recordings import read_recording
from tests.bags import growing_corridor, write_bag
from tests.ros.team import ROBOTS


def test_recorded_search_scores_as_it_went(probe, start, team, tmp_path):
    recorder = start("mgsp_planner", "recorder", bag=str(tmp_path / "bag"), robots=ROBOTS)
    team.start(time_scale=5)
    cancelled = team.set_off()
    probe.command("cancel")
    probe.finish(cancelled)
    _, result = probe.finish(probe.send_goal(Search, "search"))
    planned = team.wait_for(outcome="exhausted").expected_time
    recorder.send_signal(signal.SIGINT)
    probe.until(lambda: recorder.poll() is not None)

    briefing, paths = read_recording(tmp_path / "bag")
    score = mgsp.evaluate(briefing.map, briefing.robots, paths)
    assert (briefing.expected_time, [it.name for it in briefing.robots]) == (planned, ROBOTS)
    assert score.coverage >= result.coverage - 0.001
    assert score.makespan == pytest.approx(result.time, abs=2)
    assert score.expected_time == pytest.approx(planned, rel=0.5)


def test_planner_follows_a_replayed_map_that_grows(probe, start, team, tmp_path):
    write_bag(tmp_path / "bag", {"/slam": growing_corridor()}, period=15)
    maps = probe.listen(OccupancyGrid, "map", LATCHED)
    team.start(["ant", "bee", "simulator"], time_scale=5)
    team.start_node("graph_builder", map_file="")
    team.start_node("planner", autostart=True, keep_searching=True)
    probe.until(lambda: all(team.reports))
    start("graph_builder", "map_replay", bag=str(tmp_path / "bag"))
    probe.until(
        lambda: len(maps) == 3
        and min(it.pose.position.x for each in team.reports for it in each) < 3.3
    )
    team.wait_for(outcome="exhausted")
    assert [list(grid.data).count(0) for grid in maps] == [2, 20, 60]
    assert max(it.pose.position.x for each in team.reports for it in each) > 26.7
