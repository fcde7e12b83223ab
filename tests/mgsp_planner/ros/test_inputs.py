"""The nodes hear what a user's robots publish, and do not take it on trust."""

import json

import pytest
import shapely
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, PointStamped, TransformStamped
from mgsp_interfaces.action import Search
from mgsp_interfaces.msg import RouteProgress
from nav_msgs.msg import OccupancyGrid
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool, Header
from tf2_msgs.msg import TFMessage

from tests.support.ros.team import ROBOTS


def until_diagnosed(probe, words):
    arrays = probe.listen(DiagnosticArray, "/diagnostics", 100)
    probe.until(lambda: any(words in status.message for array in arrays for status in array.status))


def write(file, shape):
    file.write_text(json.dumps(shape.__geo_interface__))
    return str(file)


def test_best_effort_detector_is_heard(probe, team):
    detector = probe.node.create_publisher(PointStamped, "object_found", qos_profile_sensor_data)
    team.start(time_scale=1)
    goal = team.set_off()
    probe.keep_publishing(detector, PointStamped(point=Point(x=7.0)))
    _, result = probe.finish(goal)
    assert (result.outcome, result.object.point.x, result.warnings) == ("found", 7, [])


def test_detector_of_a_wrong_type_is_named(probe, start):
    start("mgsp_planner", "planner")
    detector = probe.node.create_publisher(Bool, "object_found", 1)
    until_diagnosed(probe, "publishes std_msgs/msg/Bool on /object_found")
    assert detector.get_subscription_count() == 0


def test_sighting_while_the_planner_is_down_reaches_the_next_one(probe, team):
    detector = probe.node.create_publisher(PointStamped, "object_found", 10)
    team.start(time_scale=1)
    team.set_off()
    probe.until(lambda: team.statuses and team.statuses[-1].time > 2)
    team.nodes["planner"].kill()
    team.resting_places()
    timer = probe.keep_publishing(detector, PointStamped(point=Point(x=7.0)))
    probe.until(lambda: team.reports[0][-1].sightings)
    timer.cancel()
    team.start_node("planner")
    assert team.wait_for(outcome="found").coverage < 0.9
    probe.until(lambda: not team.reports[0][-1].sightings)


def test_search_without_a_detector_sees_nothing_unless_none_is_required(probe, start):
    """The map and TF are best effort and volatile, and one robot sees the whole of its room."""
    grid = OccupancyGrid(data=[0, 0, 100, 0, 0, -1] * 2, header=Header(frame_id="map"))
    grid.info.width, grid.info.height, grid.info.resolution = 6, 2, 1.0
    link = TransformStamped(header=Header(frame_id="map"), child_frame_id="base_link")
    link.transform.translation.x = link.transform.translation.y = 1.0
    maps = probe.node.create_publisher(OccupancyGrid, "map", qos_profile_sensor_data)
    transforms = probe.node.create_publisher(TFMessage, "robot1/tf", qos_profile_sensor_data)
    start("graph_builder", "graph_builder")
    start("robot_executor", "executor", "robot1")
    start("mgsp_planner", "planner", time_limit=0.1, timeout=200, wait_for_robots=0)
    until_diagnosed(probe, "probe does not latch /map")

    def publish():
        link.header.stamp = probe.node.get_clock().now().to_msg()
        maps.publish(grid)
        transforms.publish(TFMessage(transforms=[link]))

    probe.node.create_timer(0.1, publish)
    reports = probe.listen(RouteProgress, "robot1/route_progress")
    _, result = probe.finish(probe.send_goal(Search, "search"))
    assert reports[-1].pose.position.x == 1
    assert (result.outcome, result.coverage) == ("incomplete", 0)
    assert "robot1 is blind, as it has no detector" in result.reason
    until_diagnosed(probe, "blind, as it has no detector")

    probe.set_parameter("planner", "require_detector", False)
    _, result = probe.finish(probe.send_goal(Search, "search"))
    assert (result.outcome, result.unknown_area) == ("exhausted", 2)
    assert result.out_of_reach_area == pytest.approx(4, abs=0.1)


def test_wrong_pose_beside_the_object_clears_nothing(probe, team):
    jumps = "ant@2:2.5=13,0 ant@4:4.5=-13,0 bee@6:6.5=13,0"
    team.start(object="29.5,1", jump=jumps, time_scale=2)
    goal = probe.send_goal(Search, "search")
    assert probe.finish(goal)[1].outcome == "found"
    assert any(report.is_in_doubt for report in team.reports[0])
    until_diagnosed(probe, "its pose has jumped")


@pytest.mark.long
def test_robot_on_a_bad_cell_or_off_the_map_stops_nobody(probe, team, tmp_path):
    """The base station's map has a speck under one robot, and ends short of the other."""
    known = shapely.box(0, 0, 20, 2) - shapely.box(14.9, 0.9, 15.1, 1.1)
    team.start(["planner", *ROBOTS, "simulator"], starts="15,1 25,1", time_scale=5)
    team.start_node("graph_builder", map_file=write(tmp_path / "known.geojson", known))
    _, result = probe.finish(probe.send_goal(Search, "search"))
    assert result.outcome == "exhausted"
    assert team.wait_for(outcome="exhausted").conditions == ["working", "lost"]
    assert min(report.pose.position.x for report in team.reports[0]) < 3.3


@pytest.mark.long
def test_robot_that_joins_in_a_cut_off_part_searches_it(probe, team, tmp_path):
    file = write(tmp_path / "two.geojson", shapely.box(0, 0, 40, 2) - shapely.box(28, 0, 29, 2))
    team.start(["ant", "simulator"], starts="15,1 30,1", map_file=file, time_scale=2)
    team.start_node("graph_builder", map_file=file)
    team.start_node("planner", muster=0, autostart=True)
    assert team.wait_for(robots=["ant"]).out_of_reach_area == pytest.approx(22, abs=0.5)
    team.start_node("bee")
    assert team.wait_for(outcome="exhausted").out_of_reach_area < 0.5
    assert team.reports[1][-1].pose.position.x > 36.7
