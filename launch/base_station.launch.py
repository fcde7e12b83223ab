"""The graph builder and the planner: one of each for the whole team."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

PLANNER_ARGUMENTS = [
    ("robots", "[robot1]", "The robots' namespaces, as a list"),
    ("radius", "0.22", "The robots' radius, in metres"),
    ("speed", "0.5", "The robots' speed, in metres a second"),
    ("turn_rate", "1.0", "The robots' turn rate, in radians a second"),
    ("sensor_range", "3.0", "How far the robots see, in metres"),
    ("margin", "0.1", "Metres to keep beyond the radius, where there is room"),
    ("coverage", "0.995", "The probability that a search must see, up to 1"),
    ("time_limit", "10.0", "Seconds for which a plan is optimised"),
]
ARGUMENTS = [
    ("map", "", "A map file; without one, the topic `map` is used"),
    ("keep_out", "", "A Nav2 keep-out mask, or polygons, that robots must not enter"),
    ("prior", "", "A grey image, or weighted polygons, saying where the object is likely"),
    ("use_sim_time", "false", "Whether time comes from /clock"),
    *PLANNER_ARGUMENTS,
]


def generate_launch_description() -> LaunchDescription:
    clock = {"use_sim_time": LaunchConfiguration("use_sim_time")}
    files = {
        f"{name}_file": ParameterValue(LaunchConfiguration(name), value_type=str)
        for name in ("map", "keep_out", "prior")
    }
    planner = {name: LaunchConfiguration(name) for name, _, _ in PLANNER_ARGUMENTS}
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            Node(package="graph_builder", executable="graph_builder", parameters=[clock, files]),
            Node(package="mgsp_planner", executable="planner", parameters=[clock, planner]),
        ]
    )
