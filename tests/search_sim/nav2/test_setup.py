import math

import numpy as np
import pytest
import shapely

from search_sim.nav2 import scaling
from search_sim.nav2.frames import fixed_links
from search_sim.nav2.rays import cast_rays
from search_sim.nav2.setup import COSTMAPS, NAVIGATION, SIMULATOR, Nav2Setup
from tests.mgsp_base.test_parameter_files import parameters
from tests.search_sim.gazebo.test_world import scenario

SMOOTHER = "velocity_smoother: {ros__parameters: {max_velocity: [0.3, 0.0, 1.5]}}\n"
MONITOR = """
collision_monitor:
  ros__parameters: {cmd_vel_in_topic: wanted, cmd_vel_out_topic: /safe, zone: {footprint_topic: /f}}
"""
TUNED = """
controller_server:
  ros__parameters:
    enable_stamped_cmd_vel: true
    use_sim_time: false
    Fast: {plugin: "nav2_mppi_controller::MPPIController", vx_max: 0.3, wz_max: 1.5}
    Slow:
      plugin: nav2_rotation_shim_controller::RotationShimController
      primary_controller: dwb_core::DWBLocalPlanner
local_costmap:
  local_costmap:
    ros__parameters:
      footprint: "[[1, 1], [1, -1], [-1, 0]]"
      inflation: {inflation_radius: 0.7}
      a: {topic: /scan}
      b: {topic: scan}
      c: {topic: <robot_namespace>/scan}
      walls: {map_topic: /corrected_map}
"""


@pytest.fixture(scope="module")
def robot():
    return scenario(robots="[ant]", starts="1,2,3", radius="0.3", speed="1", turn_rate="4").robots[
        0
    ]


def setup(folder, text=None, **options):
    options = {"margin": 0.1, "map_file": folder / "map.yaml"} | options
    return Nav2Setup(parameters=parameters(folder, text), **options)


def nodes(robot, *arguments, **options):
    return {node.name: values for node, values in setup(*arguments, **options).nodes(robot).items()}


def test_the_shipped_nav2_is_fitted_to_the_robot(tmp_path, robot):
    fitted = nodes(robot, tmp_path, margin=0.2)
    for name in COSTMAPS:
        assert fitted[name]["robot_radius"] == 0.3
        assert fitted[name]["inflation.inflation_radius"] == pytest.approx(0.3 + 0.2 + 0.05)
    controller = fitted["controller_server"]
    assert controller["FollowPath.desired_linear_vel"] == 1
    assert controller["FollowPath.rotate_to_heading_angular_vel"] == 4
    assert controller["FollowPath.regulated_linear_scaling_min_radius"] == 1 / 4
    assert controller["general_goal_checker.yaw_goal_tolerance"] > math.pi


def test_a_camera_ends_at_its_goals_heading(tmp_path):
    controller = nodes(scenario(field_of_view="70deg").robots[0], tmp_path)["controller_server"]
    assert controller["general_goal_checker.yaw_goal_tolerance"] < 0.3


def test_a_users_tuning_stays_unless_they_give_a_radius_or_a_speed(tmp_path, robot):
    kept = nodes(robot, tmp_path, TUNED + SMOOTHER)
    given = nodes(robot, tmp_path, TUNED + SMOOTHER, chosen=["radius", "speed"])
    assert kept["controller_server"]["Fast.vx_max"] == 0.3
    assert kept[COSTMAPS[0]]["inflation.inflation_radius"] == 0.7
    changes = {
        name: values.get(name)
        for node, values in given.items()
        for name in values | kept[node]
        if values.get(name) != kept[node].get(name)
    }
    assert changes == {
        **dict.fromkeys(["Fast.vx_max", "Slow.max_vel_x", "Slow.max_speed_xy"], 1),
        "max_velocity": [1, 0, 1.5],
        "robot_radius": 0.3,
        "footprint": None,
    }


def test_a_speed_that_cannot_be_set_is_warned_of(tmp_path, robot):
    text = "controller_server: {ros__parameters: {FollowPath: {plugin: 'own::Controller'}}}"
    assert setup(tmp_path, text, chosen=["speed"]).warnings(robot)
    assert not setup(tmp_path, text).warnings(robot)
    assert not setup(tmp_path, TUNED, chosen=["speed"]).warnings(robot)


def test_a_users_file_is_tied_to_the_simulation(tmp_path, robot):
    tied = nodes(robot, tmp_path, TUNED + MONITOR, amcl=True)
    assert {tied[COSTMAPS[0]][f"{source}.topic"] for source in "abc"} == {"/ant/scan"}
    assert tied[COSTMAPS[0]]["walls.map_topic"] == "/corrected_map"
    assert tied["collision_monitor"]["zone.footprint_topic"] == "/ant/f"
    assert {values["enable_stamped_cmd_vel"] for values in tied.values()} == {False}
    assert tied["controller_server"]["use_sim_time"] is True
    assert [tied["amcl"][f"initial_pose.{axis}"] for axis in ("x", "y", "yaw")] == [1, 2, 3]


def test_slam_toolbox_is_started_with_the_map_server_on_the_robots_scans(tmp_path, robot):
    tied = nodes(robot, tmp_path, slam=True)
    assert tied["lifecycle_manager_localization"]["node_names"] == ["map_server", "slam_toolbox"]
    assert tied["slam_toolbox"]["scan_topic"] == "/ant/scan"


@pytest.mark.parametrize("text", [TUNED, SMOOTHER, MONITOR, SMOOTHER + MONITOR])
@pytest.mark.parametrize("source", ["controller_server", "behavior_server"])
def test_commands_pass_each_filter_of_the_file_and_reach_the_wheels(tmp_path, robot, text, source):
    nav2 = setup(tmp_path, text)

    def remapped(server, topic):
        return dict(nav2.remappings(robot, server)).get(topic, topic)

    topics, servers = [remapped(source, "cmd_vel")], nav2.servers(robot)[NAVIGATION]
    assert ("velocity_smoother" in servers) == (SMOOTHER in text)
    assert ("collision_monitor" in servers) == (MONITOR in text)
    if SMOOTHER in text:
        assert remapped("velocity_smoother", "cmd_vel") == topics[-1]
        topics.append(remapped("velocity_smoother", "cmd_vel_smoothed"))
    if MONITOR in text:
        monitor = nodes(robot, tmp_path, text)["collision_monitor"]
        assert remapped("collision_monitor", monitor["cmd_vel_in_topic"]) == topics[-1]
        topics.append(remapped("collision_monitor", monitor["cmd_vel_out_topic"]))
    assert topics.index("cmd_vel") == len(topics) - 1


def test_kilted_is_spared_the_parameter_that_it_refuses(tmp_path, robot):
    assert "error_code_names" in nodes(robot, tmp_path, version=(1, 3, 13))["bt_navigator"]
    assert "error_code_names" not in nodes(robot, tmp_path, version=(1, 4, 2))["bt_navigator"]


@pytest.mark.parametrize(("version", "is_lyrical"), [((1, 4, 2), False), ((1, 5, 0), True)])
def test_lyrical_runs_nav2s_own_simulator_which_activates_itself(
    tmp_path, robot, version, is_lyrical
):
    nav2 = setup(tmp_path, loopback=True, version=version)
    simulator = nodes(robot, tmp_path, loopback=True, version=version)[SIMULATOR]
    assert nav2.has_compiled_simulator == is_lyrical
    assert simulator.get("autostart_node", False) == is_lyrical
    assert simulator["publish_clock"] is False
    assert nav2.remappings(robot, SIMULATOR) == [("/map_server/map", "/ant/map_server/map")]
    assert ("--isolated" in nav2.container_command) == is_lyrical


@pytest.mark.parametrize("moving", ["base_footprint", "base_link", "chassis"])
@pytest.mark.parametrize("scan", ["base_scan", "base_link"])
def test_every_frame_hangs_once_from_the_one_that_moves(robot, moving, scan):
    reached = [moving]
    for link in fixed_links(robot, moving, scan):
        assert link.parent in reached
        reached.append(link.child)
    assert sorted(reached) == sorted({moving, scan, "base_footprint", "base_link"})


def test_rays_end_where_geometry_says():
    solid, viewpoint = np.zeros((300, 400), bool), (100.3, 120.6)
    solid[200:260, 20:300] = solid[10:150, 330:390] = solid[100:140, 60:80] = True
    boxes = shapely.union_all(
        shapely.box([20, 330, 60], [200, 10, 100], [300, 390, 80], [260, 150, 140])
    )
    angles = np.linspace(-math.pi, math.pi, 240)
    rays = [
        shapely.LineString([viewpoint, np.add(viewpoint, (235 * np.cos(a), 235 * np.sin(a)))])
        for a in angles
    ]
    exact = shapely.distance(shapely.Point(viewpoint), shapely.intersection(rays, boxes))
    assert 50 < np.isnan(exact).sum() < 190
    ranges = cast_rays(solid, viewpoint, angles, 235.01)
    # As in Nav2's simulator, a ray may step over the very tip of a corner.
    assert np.isclose(ranges, np.nan_to_num(exact, nan=np.inf), atol=0.5).mean() > 0.99


def test_plans_count_on_slower_turns_with_mppi():
    mppi, pursuit = (
        scaling.turn_rate_with({"FollowPath.plugin": plugin})
        for plugin in ("nav2_mppi_controller::MPPIController", "RegulatedPurePursuitController")
    )
    assert mppi < pursuit == scaling.turn_rate_with({}) == 1.0
