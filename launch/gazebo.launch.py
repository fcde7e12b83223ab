"""A search in Gazebo Harmonic, in a world made from the map, with a Nav2 for each robot."""

import os
from pathlib import Path

from launch import Action, Event, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from mgsp_base.files.values import parse_truth
from mgsp_base.ros.launch_arguments import LaunchParameters, include
from mgsp_planner.model.robot import Robot
from search_sim.gazebo.robot_model import scan_frame
from search_sim.gazebo.world import RENDER_ENGINES, write_bridge, write_world
from search_sim.launch_scenario import LaunchScenario
from search_sim.nav2.frames import FOOTPRINT_FRAME, SLAM_ODOMETRY_FRAME, Link, fixed_links
from search_sim.ros.launching import detector, scratch_folder
from search_sim.ros.nav2_launching import QUIET, QUIET_SHUTDOWN, Nav2Team

LAUNCH = Path(__file__).parent
PARAMETERS = LaunchParameters(LAUNCH, "simulation.yaml", "nav2.yaml")
CHOICES = [
    ("localization", ["ground_truth", "amcl"], "Where the robots' poses come from"),
    ("headless", ["false", "true"], "Whether to run Gazebo without its window"),
    ("render_engine", list(RENDER_ENGINES), "What the lidars are rendered with"),
]


def end_launch(_: Event, context: LaunchContext) -> list[Action]:
    # A second shutdown would end the launch with an error.
    return [] if context.is_shutdown else [Shutdown(reason="Gazebo has ended")]


def simulation(context: LaunchContext) -> list[Action]:
    def links(robot: Robot) -> list[Link]:
        # True poses are published as odometry that never drifts.
        origin = [Link("map", "odom")] if exact else []
        origin += [Link(SLAM_ODOMETRY_FRAME, "odom", place=robot.start)] if slam else []
        return [*origin, *fixed_links(robot, FOOTPRINT_FRAME, scan_frame(robot))]

    given = context.launch_configurations
    scenario, amcl = LaunchScenario.from_arguments(given), given["localization"] == "amcl"
    slam = parse_truth("slam", given["slam"])
    exact = not (amcl or slam)
    folder, removal = scratch_folder()
    team = Nav2Team(context, PARAMETERS, scenario, folder, amcl=amcl, slam=slam)
    command = ["gz", "sim", "-r", str(write_world(scenario, folder, given["render_engine"]))]
    if given["headless"] == "true":
        command += ["-s"] if os.environ.get("DISPLAY") else ["-s", "--headless-rendering"]
    bridged = {"config_file": str(write_bridge(scenario, folder, ground_truth=exact))}
    return [
        removal,
        ExecuteProcess(cmd=command, name="gazebo", output="screen", on_exit=end_launch),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            # It may crash if it is interrupted while messages come in.
            prefix=QUIET_SHUTDOWN,
            parameters=[bridged],
            ros_arguments=QUIET,
        ),
        *team.start(LAUNCH, links),
        *detector(context, PARAMETERS, scenario, ground_truth=True),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(
                    name, default_value=choices[0], choices=choices, description=text
                )
                for name, choices, text in CHOICES
            ),
            *PARAMETERS.declare_file(),
            include(LAUNCH / "parts" / "team.launch.py"),
            OpaqueFunction(function=simulation),
        ]
    )
