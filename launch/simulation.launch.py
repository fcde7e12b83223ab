"""Every node, with the embedded simulator in place of the robots."""

from pathlib import Path

import yaml
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

HERE = Path(__file__).parent
ARGUMENTS = [
    ("map", str(HERE.parent / "maps" / "office.yaml"), "A map file"),
    ("robots", "[robot1, robot2, robot3]", "The robots' namespaces, as a list"),
    ("starts", "1,1", "X,Y[,YAW] for all robots, or one for each with spaces between"),
    ("object", "", "X,Y of the object; without one, the search runs to its end"),
    ("time_scale", "1.0", "Simulated seconds in one real second"),
]
# Those that are not declared above are arguments of the base station.
SHARED = ("robots", "time_scale", "radius", "speed", "turn_rate", "sensor_range")
TEXTS = {"map_file": "map", "keep_out_file": "keep_out", "starts": "starts", "object": "object"}


def include(name: str, **arguments: str) -> Action:
    arguments["use_sim_time"] = "true"
    return IncludeLaunchDescription(str(HERE / name), launch_arguments=list(arguments.items()))


def executors(context: LaunchContext) -> list[Action]:
    robots = yaml.safe_load(LaunchConfiguration("robots").perform(context))
    return [include("robot.launch.py", namespace=robot) for robot in robots]


def generate_launch_description() -> LaunchDescription:
    parameters = {name: LaunchConfiguration(name) for name in SHARED} | {
        name: ParameterValue(LaunchConfiguration(argument), value_type=str)
        for name, argument in TEXTS.items()
    }
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            include("base_station.launch.py"),
            OpaqueFunction(function=executors),
            Node(package="search_sim", executable="simulator", parameters=[parameters]),
        ]
    )
