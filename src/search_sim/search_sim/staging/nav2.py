"""The map and the parameters with which Nav2 (Jazzy) drives a staged robot as it was planned."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
import yaml
from PIL import Image

from graph_builder.map import Map
from mgsp_planner.team import Robot

BASE_FRAME = "base_link"
# Metres. The executor hands over the next goal a little before Nav2 would stop.
GOAL_TOLERANCE, ARRIVAL_DISTANCE = 0.08, 0.2
_YAW_TOLERANCE = 0.15
_RESOLUTION = 0.05
_LIDAR_REACH = 3.0
# The stock tree takes up a new goal only once a second, which stops the robot at many corners. Its
# recoveries also move the robot further than the gap to the next one.
_TREE = """<root BTCPP_format="4" main_tree_to_execute="Drive">
  <BehaviorTree ID="Drive">
    <RecoveryNode number_of_retries="2">
      <PipelineSequence>
        <GoalUpdatedController>
          <ComputePathToPose goal="{goal}" path="{path}" planner_id="GridBased"
                             error_code_id="{compute_path_error_code}"/>
        </GoalUpdatedController>
        <FollowPath path="{path}" controller_id="FollowPath" goal_checker_id="goal_checker"
                    progress_checker_id="progress_checker"
                    error_code_id="{follow_path_error_code}"/>
      </PipelineSequence>
      <RoundRobin>
        <Sequence>
          <ClearEntireCostmap service_name="local_costmap/clear_entirely_local_costmap"/>
          <ClearEntireCostmap service_name="global_costmap/clear_entirely_global_costmap"/>
        </Sequence>
        <BackUp backup_dist="0.1" backup_speed="0.15"/>
      </RoundRobin>
    </RecoveryNode>
  </BehaviorTree>
</root>
"""


def write_map(map: Map, folder: Path) -> Path:
    """Write `map` for Nav2's map server, with keep-out zones as walls, and return its YAML file."""
    low, high = np.reshape(map.floor.bounds, (2, 2)) + np.array([[-4], [4]]) * _RESOLUTION
    x, y = np.meshgrid(
        *(np.arange(a + _RESOLUTION / 2, b, _RESOLUTION) for a, b in zip(low, high, strict=True))
    )
    free = shapely.contains_xy(map.floor, x, y)
    Image.fromarray(np.where(free, 254, 0).astype(np.uint8)[::-1]).save(folder / "map.pgm")
    description = {
        "image": "map.pgm",
        "resolution": _RESOLUTION,
        "origin": [*low.round(9).tolist(), 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    (folder / "map.yaml").write_text(yaml.safe_dump(description))
    return folder / "map.yaml"


def write_parameters(robot: Robot, margin: float, map_file: Path, *, sim_time: bool) -> Path:
    """Write the parameters of all of a robot's Nav2 nodes beside the map, and return their file."""
    costmap, tree = _costmap(robot, margin), map_file.with_name("drive.xml")
    tree.write_text(_TREE)
    nodes = {
        "map_server": {"yaml_filename": str(map_file)},
        "amcl": _amcl(robot),
        "planner_server": {
            "planner_plugins": ["GridBased"],
            "expected_planner_frequency": 1.0,
            "GridBased": {
                "plugin": "nav2_navfn_planner::NavfnPlanner",
                "tolerance": 0.5,
                "use_astar": True,
            },
        },
        "global_costmap/global_costmap": costmap | {"global_frame": "map", "update_frequency": 1.0},
        "controller_server": _controller(robot),
        "local_costmap/local_costmap": costmap
        | {"global_frame": "odom", "update_frequency": 5.0, "plugins": ["obstacles", "inflation"]}
        | {"rolling_window": True, "width": 3, "height": 3},
        "behavior_server": {
            "behavior_plugins": ["backup"],
            "backup": {"plugin": "nav2_behaviors::BackUp"},
            "robot_base_frame": BASE_FRAME,
            "transform_tolerance": 0.5,
        },
        "bt_navigator": {
            "robot_base_frame": BASE_FRAME,
            "default_nav_to_pose_bt_xml": str(tree),
            "navigators": ["navigate_to_pose"],
            "navigate_to_pose": {"plugin": "nav2_bt_navigator::NavigateToPoseNavigator"},
            "error_code_names": ["compute_path_error_code", "follow_path_error_code"],
            # With the stock 20 ms, a busy computer aborts most goals.
            "default_server_timeout": 1000,
            "wait_for_service_timeout": 10_000,
            "bt_loop_duration": 25,
            "transform_tolerance": 0.5,
        },
    }
    common = {"use_sim_time": sim_time, "bond_heartbeat_period": 0.0}
    document = {
        f"/{robot.name}/{node}": {"ros__parameters": values | common}
        for node, values in nodes.items()
    }
    file = map_file.with_name(f"{robot.name}.nav2.yaml")
    file.write_text(yaml.dump(document, Dumper=_WithoutAliases))
    return file


def _costmap(robot: Robot, margin: float) -> dict[str, Any]:
    return {
        "robot_base_frame": BASE_FRAME,
        "robot_radius": float(robot.radius),
        "footprint_padding": 0.0,
        "resolution": _RESOLUTION,
        "transform_tolerance": 0.5,
        "publish_frequency": 1.0,
        "plugins": ["walls", "obstacles", "inflation"],
        "walls": {"plugin": "nav2_costmap_2d::StaticLayer", "map_topic": f"/{robot.name}/map"},
        "obstacles": {
            "plugin": "nav2_costmap_2d::ObstacleLayer",
            "observation_sources": "scan",
            "scan": {
                "topic": f"/{robot.name}/scan",
                "data_type": "LaserScan",
                "marking": True,
                "clearing": True,
                "inf_is_valid": True,
                "min_obstacle_height": -1.0,
                "max_obstacle_height": 2.0,
                "obstacle_max_range": _LIDAR_REACH - 0.5,
                "raytrace_max_range": _LIDAR_REACH,
            },
        },
        # A wider inflation would push the robot off its planned path, toward the others.
        "inflation": {
            "plugin": "nav2_costmap_2d::InflationLayer",
            "inflation_radius": robot.radius + max(margin, _RESOLUTION) + _RESOLUTION,
            "cost_scaling_factor": 10.0,
        },
    }


def _controller(robot: Robot) -> dict[str, Any]:
    return {
        "controller_frequency": 20.0,
        "failure_tolerance": 1.0,
        "controller_plugins": ["FollowPath"],
        "progress_checker_plugins": ["progress_checker"],
        "goal_checker_plugins": ["goal_checker"],
        "progress_checker": {
            "plugin": "nav2_controller::PoseProgressChecker",
            "required_movement_radius": 0.2,
            "movement_time_allowance": 10.0,
        },
        "goal_checker": {
            "plugin": "nav2_controller::SimpleGoalChecker",
            "xy_goal_tolerance": GOAL_TOLERANCE,
            # An all-round sensor has no use for a final turn.
            "yaw_goal_tolerance": 3.2 if robot.sensor.is_all_round else _YAW_TOLERANCE,
        },
        "FollowPath": {
            "plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController",
            "desired_linear_vel": float(robot.speed),
            "lookahead_dist": max(0.7 * robot.speed, 0.25),
            "rotate_to_heading_angular_vel": float(robot.turn_rate),
            "rotate_to_heading_min_angle": 0.6,
            "max_angular_accel": 10.0,
            "approach_velocity_scaling_dist": ARRIVAL_DISTANCE,
            "min_approach_linear_velocity": robot.speed / 4,
            "regulated_linear_scaling_min_radius": robot.speed / robot.turn_rate,
            "regulated_linear_scaling_min_speed": robot.speed / 2,
            "use_cost_regulated_linear_velocity_scaling": False,
            "max_allowed_time_to_collision_up_to_carrot": 0.3,
            "transform_tolerance": 0.5,
        },
    }


def _amcl(robot: Robot) -> dict[str, Any]:
    return {
        "base_frame_id": BASE_FRAME,
        "set_initial_pose": True,
        "initial_pose": robot.start._asdict(),
        "update_min_d": 0.1,
        "update_min_a": 0.1,
        **{f"alpha{number}": 0.05 for number in range(1, 6)},
    }


class _WithoutAliases(yaml.SafeDumper):
    """ROS refuses the aliases that YAML writes for a value that occurs twice."""

    def ignore_aliases(self, data: Any) -> bool:
        return True
