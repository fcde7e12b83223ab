"""The operator's page in a browser, if it is asked for."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node

from mgsp_base.files.values import parse_truth
from mgsp_base.parameters.precedence import is_exploration
from mgsp_base.ros.launch_arguments import literal

ARGUMENTS = [
    ("console", "false", "Whether to serve a page that shows and leads the search"),
    ("console_host", "127.0.0.1", "Its address; with 0.0.0.0, other computers can reach it"),
    ("console_port", "0", "Its port; 0 is any free one"),
    ("console_allow_hosts", "", "Further host names under which browsers reach it"),
]
READING = (
    *("bag_topic", "resolution", "grey_is_unknown", "unknown_grey"),
    *("free_threshold", "occupied_threshold"),
)


def console(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    if not parse_truth("console", given["console"]):
        return []
    parameters = {name: given[f"console_{name}"] for name in ("host", "port", "allow_hosts")}
    parameters |= {name: given[name] for name in READING if name in given}
    if "map" in given and not is_exploration(given):
        parameters["map_file"] = given["map"]
    return [
        Node(
            package="mgsp",
            executable="console",
            parameters=[literal(parameters)],
            remappings=[("map", given.get("map_topic", "map"))],
            output="screen",
        )
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            OpaqueFunction(function=console),
        ]
    )
