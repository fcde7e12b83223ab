import os
import pty
import signal
import subprocess

import pytest
import yaml
from mgsp_interfaces.action import Search
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import String

import mgsp
from graph_builder.maps.formats.bags import entries
from mgsp.results.recordings import read_recording
from mgsp_base.errors import InputError
from mgsp_base.ros.qos import LATCHED
from search_sim.ros.processes import node_command
from tests.support.bags import growing_corridor, write_bag
from tests.support.ros.team import ROBOTS


@pytest.mark.long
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

    description, paths, _ = read_recording(tmp_path / "bag")
    score = mgsp.evaluate(description.map, description.robots, paths)
    assert (description.expected_time, [robot.name for robot in description.robots]) == (
        planned,
        ROBOTS,
    )
    assert score.coverage >= result.coverage - 0.001
    assert score.makespan == pytest.approx(result.time, abs=2)
    assert score.expected_time == pytest.approx(planned, rel=0.5)


def descriptions_in(bag):
    return [
        entry.message.data for entry in entries(bag, lambda topic, _: topic == "/search_briefing")
    ]


def brief(probe, bag):
    """Publish a search description, and wait until the recorder has put it on the disk."""
    probe.node.create_publisher(String, "search_briefing", LATCHED).publish(String(data="hello"))

    def is_stored():
        try:
            return descriptions_in(bag / f"{bag.name}.db3")
        except InputError:
            return False

    probe.until(is_stored)


def test_recording_survives_a_closed_terminal_and_keeps_what_was_latched(probe, tmp_path):
    bag = tmp_path / "bag"
    window, terminal = pty.openpty()
    # The recorder gets the terminal as its own, so closing the window hangs up on it.
    command = ["setsid", "--ctty", "env", "--default-signal=HUP"]
    command += node_command("mgsp_planner", "recorder", bag=str(bag), robots=["ant"])
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal) as recorder:
        try:
            os.close(terminal)
            brief(probe, bag)
            os.close(window)
            probe.until(lambda: recorder.poll() is not None)
        finally:
            recorder.kill()
    assert (recorder.returncode, descriptions_in(bag)) == (0, ["hello"])

    stored = yaml.safe_load((bag / "metadata.yaml").read_text())["rosbag2_bagfile_information"]
    topics = [topic["topic_metadata"] for topic in stored["topics_with_message_count"]]
    offers = {topic["name"]: yaml.safe_load(topic["offered_qos_profiles"])[0] for topic in topics}
    # In rmw, 1 stands for reliable and for transient local.
    assert {offer["reliability"] for offer in offers.values()} == {1}
    latched = {topic for topic, offer in offers.items() if offer["durability"] == 1}
    assert latched == {"/search_briefing", "/seen", "/ant/route_path"}


def test_killed_recorder_leaves_a_readable_file(probe, start, tmp_path):
    recorder = start("mgsp_planner", "recorder", bag=str(tmp_path / "bag"))
    brief(probe, tmp_path / "bag")
    recorder.kill()
    recorder.wait()
    assert descriptions_in(tmp_path / "bag" / "bag.db3") == ["hello"]


def test_replayed_map_keeps_its_whole_orientation(probe, start, tmp_path):
    write_bag(tmp_path / "bag", {"/slam": growing_corridor()[:1]}, turn=(0.1, 0.7, -0.1, 0.7))
    maps = probe.listen(OccupancyGrid, "map", LATCHED)
    start("graph_builder", "map_replay", bag=str(tmp_path / "bag"))
    probe.until(lambda: maps)
    turn = maps[0].info.origin.orientation
    assert (turn.x, turn.y, turn.z, turn.w) == (0.1, 0.7, -0.1, 0.7)


@pytest.mark.long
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
        and min(report.pose.position.x for each in team.reports for report in each) < 3.3
    )
    team.wait_for(outcome="exhausted")
    assert [list(grid.data).count(0) for grid in maps] == [2, 20, 60]
    assert max(report.pose.position.x for each in team.reports for report in each) > 26.7
