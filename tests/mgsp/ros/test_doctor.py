import math
import re
import sys
from subprocess import PIPE, Popen

import pytest
import rclpy
from action_msgs.msg import GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, TransformStamped
from mgsp_interfaces.msg import RouteProgress
from nav_msgs.msg import OccupancyGrid
from rclpy.duration import Duration
from rclpy.lifecycle import LifecycleNode
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

from mgsp.doctor.observations import Request
from mgsp.ros.doctor_listener import observe
from mgsp_base.ros.qos import LATCHED


@pytest.fixture
def doctor(probe):
    """Runs the command, and returns its status and each heading's text on one line."""

    def doctor(*arguments):
        command = [sys.executable, "-m", "mgsp", "doctor", "--wait", "5", *arguments]
        with Popen(command, stdout=PIPE, text=True) as process:
            probe.until(lambda: process.poll() is not None)
            said = process.stdout.read()
        print(said)
        sections = re.findall(r"^(\S.*)\n((?: .*\n)+)", said, re.MULTILINE)
        return process.returncode, {heading: " ".join(text.split()) for heading, text in sections}

    return doctor


def publish_map(probe, topic, quality):
    """The corridor's first 10 m."""
    grid = OccupancyGrid(data=[0] * 20)
    grid.header.frame_id = "map"
    grid.info.width, grid.info.height, grid.info.resolution = 10, 2, 1.0
    probe.node.create_publisher(OccupancyGrid, topic, quality).publish(grid)


def wait_for_executors(probe, *robots):
    probe.until(
        lambda: all(probe.node.count_publishers(f"{robot}/route_progress") for robot in robots)
    )


def test_sound_robot_is_found_passes_and_gets_no_goal(probe, start, corridor, doctor):
    start("search_sim", "simulator", map_file=corridor, robots=["ant"], starts="3,1")
    start("robot_executor", "executor", "ant", use_sim_time=True)
    publish_map(probe, "ant/map", LATCHED)
    goals = probe.listen(GoalStatusArray, "ant/navigate_to_pose/_action/status", LATCHED)
    reports = probe.listen(RouteProgress, "ant/route_progress")
    probe.until(lambda: reports)
    status, said = doctor()
    assert status == 0
    assert "ok Map /ant/map has 20.0 m² free" in said["The team"]
    assert "ok Detector" in said["The team"]
    assert "base_link is at 3.00,1.00 in map" in said["Robot /ant"]
    assert re.findall(r"ok (\w+)", said["Robot /ant"]) == [
        "TF",
        "Place",
        "Clocks",
        "Nav2",
        "Executor",
    ]
    assert not any(update.status_list for update in goals)


def test_each_fault_is_named_under_its_robot(probe, start, corridor, doctor):
    start("search_sim", "simulator", map_file=corridor, robots=["ant", "bee", "cat"], starts="3,1")
    start("robot_executor", "executor", "ant", use_sim_time=True, base_frame="chassis")
    start("robot_executor", "executor", "bee")
    start("robot_executor", "executor", "dog", use_sim_time=True)
    publish_map(probe, "map", 1)
    probe.node.create_publisher(PointStamped, "object_found", qos_profile_sensor_data)
    probe.node.create_publisher(PointStamped, "ant/object_found", 10)
    unconfigured = LifecycleNode("bt_navigator", namespace="cat")
    probe.node.executor.add_node(unconfigured)
    wait_for_executors(probe, "ant", "bee", "dog")
    probe.until(lambda: probe.node.count_publishers("/clock"))
    status, said = doctor()
    unconfigured.destroy_node()
    assert status == 1
    for heading, words in [
        ("The team", "FAULT Map /probe does not latch /map"),
        ("The team", "FAULT Detector /probe publishes /ant/object_found, but"),
        (
            "Robot /ant",
            "FAULT TF /ant/tf has no frame chassis, only base_link, base_scan, map, odom.",
        ),
        ("Robot /bee", "follow /clock, but use_sim_time is off for /bee/executor"),
        ("Robot /cat", "FAULT Nav2 It is not active: /cat/bt_navigator is unconfigured"),
        ("Robot /cat", "FAULT Executor None runs"),
        ("Robot /dog", "FAULT TF Nobody publishes /dog/tf"),
        ("Robot /dog", "FAULT Nav2 Nobody serves /dog/navigate_to_pose"),
    ]:
        assert words in said[heading]
    assert "publishes /object_found" not in said["The team"]


def test_named_robot_on_the_shared_tf_with_a_late_clock(probe, corridor, doctor):
    transforms = probe.node.create_publisher(TFMessage, "/tf", 100)

    def publish():
        link = TransformStamped(child_frame_id="elk/base_link")
        link.header.frame_id = "map"
        link.header.stamp = (probe.node.get_clock().now() - Duration(seconds=600)).to_msg()
        link.transform.translation.x, link.transform.translation.y = 5.0, 6.0
        link.transform.rotation.z = link.transform.rotation.w = math.sqrt(0.5)
        transforms.publish(TFMessage(transforms=[link]))

    probe.node.create_timer(0.1, publish)
    probe.node.create_publisher(Bool, "object_found", 10)
    options = ["--robot", "elk", "--tf-topic", "/tf", "--base-frame", "{robot}/base_link"]
    status, said = doctor(corridor, *options)
    assert status == 1
    assert "publishes std_msgs/msg/Bool on /object_found" in said["The team"]
    assert "elk/base_link is at 5.00,6.00 in map, facing 90°" in said["Robot /elk"]
    assert "FAULT Place It stands 4.00 m outside" in said["Robot /elk"]
    assert re.search(r"FAULT Clocks Its transforms are stamped -60\d s", said["Robot /elk"])


def wait_until_ready(probe, team):
    arrays = probe.listen(DiagnosticArray, "/diagnostics")

    def is_ready():
        states = [status for array in arrays for status in array.status]
        return any(state.name == "/planner" and state.level == state.OK for state in states)

    probe.until(lambda: is_ready() and all(team.reports))


def test_team_that_explores_needs_neither_a_graph_builder_nor_a_map(probe, team, doctor):
    team.start(["ant", "bee", "simulator"], lidar_range=10, time_scale=1)
    team.start_node("planner", explore=True)
    wait_until_ready(probe, team)
    status, said = doctor()
    assert "ok Map The planner makes one from /ant/scan, /bee/scan." in said["The team"]
    assert "ok Planner" in said["The team"]
    assert status == 0


def test_team_that_follows_slam_needs_only_the_map_that_its_planner_hears(probe, team, doctor):
    team.start(["ant", "bee", "simulator"], time_scale=1)
    team.start_node("planner", slam=True)
    wait_until_ready(probe, team)
    status, said = doctor()
    assert status == 1
    assert "FAULT Map Nobody publishes a map on /map. Start SLAM." in said["The team"]
    # It does not reach as far as the robots.
    publish_map(probe, "map", LATCHED)
    status, said = doctor()
    assert "ok Map SLAM publishes one on /map." in said["The team"]
    assert "ok Planner" in said["The team"]
    assert status == 0


def test_the_middleware_is_noted_for_the_advice_on_discovery(domain):
    assert observe(Request(wait=0.1)).middleware == rclpy.get_rmw_implementation_identifier()
