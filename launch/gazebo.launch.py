"""A search in Gazebo Harmonic, in a world made from the map, with a Nav2 for each robot."""

import os
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch_ros.actions import Node

from search_sim.ros.launching import OWN_TF, detector, navigation, scratch_folder
from search_sim.staging.gazebo import RENDER_ENGINES, write_bridge, write_world
from search_sim.staging.nav2 import ARRIVAL_DISTANCE
from search_sim.staging.stage import Stage

CHOICES = [
    ("localization", ["ground_truth", "amcl"], "Where the robots' poses come from"),
    ("headless", ["false", "true"], "Whether to run Gazebo without its window"),
    ("render_engine", list(RENDER_ENGINES), "What the lidars are rendered with"),
]


def simulation(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    stage, exact = Stage.from_arguments(given), given["localization"] == "ground_truth"
    folder, removal = scratch_folder()
    command = ["gz", "sim", "-r", str(write_world(stage, folder, given["render_engine"]))]
    if given["headless"] == "true":
        command += ["-s"] if os.environ.get("DISPLAY") else ["-s", "--headless-rendering"]
    bridged = {"config_file": str(write_bridge(stage, folder, ground_truth=exact))}
    # True poses are published as odometry that never drifts.
    fixed_odometry = [
        Node(
            package="tf2_ros",
            executable="static_transform_publisher",
            namespace=robot.name,
            arguments=["--frame-id", "map", "--child-frame-id", "odom"],
            remappings=OWN_TF,
        )
        for robot in stage.robots
        if exact
    ]
    return [
        removal,
        ExecuteProcess(cmd=command, name="gazebo", output="screen", on_exit=Shutdown()),
        Node(package="ros_gz_bridge", executable="parameter_bridge", parameters=[bridged]),
        *fixed_odometry,
        *navigation(stage, folder, amcl=not exact, sim_time=True),
        *detector(stage, given, ground_truth=True),
    ]


def generate_launch_description() -> LaunchDescription:
    team = str(Path(__file__).parent / "parts" / "team.launch.py")
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(
                    name, default_value=choices[0], choices=choices, description=text
                )
                for name, choices, text in CHOICES
            ),
            IncludeLaunchDescription(
                team, launch_arguments=[("arrival_distance", str(ARRIVAL_DISTANCE))]
            ),
            OpaqueFunction(function=simulation),
        ]
    )
