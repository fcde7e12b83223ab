"""One robot's executor, beside the Nav2 that the robot already runs."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

EXECUTOR_ARGUMENTS = [
    ("map_frame", "map", "The frame of the map, with any prefix"),
    ("base_frame", "base_link", "The robot's own frame, with any prefix"),
    ("arrival_distance", "0.3", "Metres from a waypoint at which the next goal is sent"),
    ("patience", "15.0", "Seconds without headway, after which a route is given up"),
    ("planner_timeout", "2.0", "Seconds after which a silent planner counts as lost"),
    ("on_planner_loss", "stop", "Whether the robot then does stop, or finish its route"),
    ("use_sim_time", "false", "Whether time comes from /clock"),
]
ARGUMENTS = [
    ("namespace", "/", "The namespace of the robot's Nav2"),
    ("tf_topic", "tf", "Where transforms are: tf in the namespace, or /tf for all robots"),
    *EXECUTOR_ARGUMENTS,
]


def generate_launch_description() -> LaunchDescription:
    transforms = LaunchConfiguration("tf_topic")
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
                remappings=[("tf", transforms), ("tf_static", [transforms, "_static"])],
            ),
        ]
    )
