"""The graph builder and the planner: one of each for the whole team."""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, NotEqualsSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

MAP_ARGUMENTS = [
    ("bag_topic", "", "Which of a bag's grids is the map, if it has several"),
    ("resolution", "0", "Metres a pixel, if the map is a bare image"),
    ("grey_is_unknown", "false", "Whether a map's grey 205 is unknown, whatever its thresholds"),
]
TEAM_ARGUMENTS = [
    ("radius", "0.22", "The radius in metres, for all robots or as a list"),
    ("speed", "0.5", "Metres a second, for all robots or as a list"),
    ("turn_rate", "1.0", "Radians a second, for all robots or as a list"),
    ("sensor_range", "3.0", "How many metres a robot sees, for all or as a list"),
    ("field_of_view", "360deg", "In radians or as 60deg, for all robots or as a list"),
    ("range_limit", "inf", "How many metres a robot may drive, for all or as a list"),
    ("return_to_start", "false", "Whether a robot drives back, for all or as a list"),
    ("checkpoints", "", "NAME@X,Y ...: places that robots must pass, in this order"),
]
PLANNER_ARGUMENTS = [
    ("robots", "[/]", "The robots' namespaces, as a list; [/] is one robot without any"),
    ("margin", "0.1", "Metres to keep from walls beyond the radius, where there is room"),
    ("gap", "0.2", "Metres to keep between two robots"),
    ("pose_error", "0.05", "Metres by which a robot's localisation may be off"),
    ("coverage", "0.995", "The probability that a search must see, up to 1"),
    ("time_limit", "10.0", "Seconds for which the first plan is optimised"),
    ("timeout", "30.0", "Seconds to wait for a first pose and for the map"),
    ("muster", "10.0", "Seconds to wait for the other robots' poses; later robots join"),
    ("silence", "3.0", "Seconds without a report, after which a robot's share is replanned"),
    ("autostart", "false", "Whether to search without being told to"),
    ("keep_searching", "false", "Whether a new map starts a search again that found nothing"),
]
ARGUMENTS = [
    ("map", "", "A map file or a bag; without one, map_topic is used"),
    ("map_topic", "map", "Where the map is published, latched"),
    *MAP_ARGUMENTS,
    ("keep_out", "", "A Nav2 keep-out mask, or polygons, that robots must not enter"),
    ("prior", "", "A grey image, or weighted polygons, saying where the object is likely"),
    ("state_file", "auto", "Where the search is saved: a file, auto (in ROS_HOME) or none"),
    ("record", "", "A new folder in which to record the search as a bag"),
    ("rviz", "false", "Whether to show the search in RViz"),
    ("use_sim_time", "false", "Whether time comes from /clock"),
    *TEAM_ARGUMENTS,
    *PLANNER_ARGUMENTS,
]


def text(argument: str) -> ParameterValue:
    return ParameterValue(LaunchConfiguration(argument), value_type=str)


def generate_launch_description() -> LaunchDescription:
    clock = {"use_sim_time": LaunchConfiguration("use_sim_time")}
    files = {f"{name}_file": text(name) for name in ("map", "keep_out", "prior")}
    planner = {name: LaunchConfiguration(name) for name, _, _ in PLANNER_ARGUMENTS}
    team = {name: text(name) for name, _, _ in TEAM_ARGUMENTS}
    return LaunchDescription(
        [
            IncludeLaunchDescription(str(Path(__file__).parent / "parts" / "scenario.launch.py")),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            Node(
                # It has no use for the simulated clock, whose ticks would only keep it busy.
                package="graph_builder",
                executable="graph_builder",
                parameters=[files, {name: text(name) for name, _, _ in MAP_ARGUMENTS}],
                remappings=[("map", LaunchConfiguration("map_topic"))],
            ),
            Node(
                package="mgsp_planner",
                executable="planner",
                parameters=[clock, planner, team, {"state_file": text("state_file")}],
            ),
            Node(
                package="mgsp_planner",
                executable="recorder",
                parameters=[{"bag": text("record"), "robots": LaunchConfiguration("robots")}],
                condition=IfCondition(NotEqualsSubstitution(LaunchConfiguration("record"), "")),
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                arguments=["--display-config", str(Path(__file__).with_name("search.rviz"))],
                parameters=[clock],
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
        ]
    )
