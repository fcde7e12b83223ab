"""One robot's executor, beside the Nav2 that the robot already runs."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

EXECUTOR_ARGUMENTS = [
    ("map_frame", "map", "The frame of the map and of routes"),
    ("base_frame", "base_link", "The robot's own frame"),
    ("use_sim_time", "false", "Whether time comes from /clock"),
]
ARGUMENTS = [("namespace", "robot1", "The namespace of the robot's Nav2"), *EXECUTOR_ARGUMENTS]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            Node(
                package="robot_executor",
                executable="executor",
                namespace=LaunchConfiguration("namespace"),
                parameters=[{name: LaunchConfiguration(name) for name, _, _ in EXECUTOR_ARGUMENTS}],
            ),
        ]
    )
