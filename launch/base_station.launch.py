"""The graph builder and the planner: one of each for the whole team."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from mgsp_base.parameters.parameter_file import NodeName
from mgsp_base.parameters.precedence import is_exploration
from mgsp_base.ros.launch_arguments import (
    Argument,
    LaunchParameters,
    include,
    is_part_of_simulation,
)

LAUNCH = Path(__file__).parent
PARAMETERS = LaunchParameters(LAUNCH)
MAP_ARGUMENTS = [
    Argument(name, description, is_text=True, parameter=parameter)
    for name, parameter, description in (
        ("map", "map_file", "A map file or a bag; without one, map_topic is used"),
        ("bag_topic", "", "Which of a bag's grids is the map, if it has several"),
        ("resolution", "", "Metres a pixel, if the map is a bare image"),
        ("grey_is_unknown", "", "Whether a map's grey 205 is unknown, whatever its thresholds"),
        ("unknown_grey", "", "Another grey, from 0 to 255, that stands for unknown space"),
        ("free_threshold", "", "The occupancy from 0 to 1 up to which a cell is free"),
        ("occupied_threshold", "", "The occupancy from 0 to 1 from which a cell is a wall"),
        ("keep_out", "keep_out_file", "A Nav2 keep-out mask, or polygons, to stay out of"),
        ("prior", "prior_file", "A grey image, or weighted polygons: where the object is likely"),
        (
            "boundary",
            "boundary_file",
            "Polygons, outside which no space that scans find is searched",
        ),
    )
]
# With no map there is no graph builder, and the planner reads these itself.
LAYER_ARGUMENTS = MAP_ARGUMENTS[-3:]
TEAM_ARGUMENTS = [
    Argument(name, description, is_text=True)
    for name, description in (
        ("radius", "The radius in metres, for all robots or as a list"),
        ("speed", "Metres a second, for all robots or as a list"),
        ("turn_rate", "Radians a second, for all robots or as a list"),
        ("sensor_range", "How many metres a robot sees, for all or as a list"),
        ("detection", "METRES:CHANCE,... of a detector that misses, for all or as a list"),
        ("sensor_model", "The entry point of your own sensor model, for all or as a list"),
        ("field_of_view", "In radians or as 60deg, for all robots or as a list"),
        ("range_limit", "How many metres a robot may drive, for all or as a list"),
        ("return_to_start", "Whether a robot drives back, for all or as a list"),
        ("min_passage", "Metres: the narrowest gap to send a robot through, for all or as a list"),
        ("checkpoints", "NAME@X,Y ...: places that robots must pass, in this order"),
    )
]
PLANNER_ARGUMENTS = [
    Argument("robots", "The robots' namespaces, as a list; [/] is one robot without any"),
    *TEAM_ARGUMENTS,
    Argument("margin", "Metres to keep from walls beyond the radius, where there is room"),
    Argument("gap", "Metres to keep between two robots"),
    Argument("pose_error", "Metres by which a robot's localisation may be off"),
    Argument("heading_error", "Radians by which its heading may be off"),
    Argument("coverage", "The probability that a search must see, up to 1"),
    Argument("chance_present", "The probability that the object is on the map at all"),
    Argument("require_detector", "Whether a look counts only while a detector is known to run"),
    Argument("confirm", "Whether a sighting needs a closer look; auto exempts object_found"),
    Argument("count", "How many objects to find, or all"),
    Argument("false_alarm_rate", "How many false alarms a detector has in a minute"),
    Argument("confirm_distance", "Metres from which a look is close enough to confirm"),
    Argument("explore", "Whether to search with no map, and make one from the robots' scans"),
    Argument("slam", "Whether to search with no map but those of a SLAM node on map_topic"),
    Argument("scans_hide", "Whether what lidars find hides what is behind it from the detector"),
    Argument("max_time", "Seconds after which a search ends, however much is left"),
    Argument("planner", "The entry point of your own planner, or none", is_text=True),
    Argument("time_limit", "Seconds for which the first plan is optimised"),
    Argument("timeout", "Seconds to wait for a first pose and for the map"),
    Argument("muster", "Seconds to wait for the other robots' poses; later robots join"),
    Argument("silence", "Seconds without a report, after which a robot's route is replanned"),
    Argument("autostart", "Whether to search without being told to"),
    Argument("keep_searching", "Whether a new map starts a search again that found nothing"),
    Argument("state_file", "Where to save the search: a file, auto or none", is_text=True),
    Argument("use_sim_time", "Whether time comes from /clock"),
]
RECORD = Argument("record", "A new folder in which to record the search as a bag", True, "bag")
ARGUMENTS = [
    ("map_topic", "map", "Where the map is published, latched"),
    ("rviz", "false", "Whether to show the search in RViz"),
]


def nodes(context: LaunchContext) -> list[Action]:
    builder, planner, recorder = map(NodeName, ("graph_builder", "planner", "recorder"))
    if not is_part_of_simulation(context):
        PARAMETERS.report_unused(context, [builder, planner, recorder])
    explores = is_exploration(context.launch_configurations)
    recording = PARAMETERS.for_node(context, recorder, [RECORD])
    recording["robots"] = LaunchConfiguration("robots")
    return [
        Node(
            # It has no use for the simulated clock, whose ticks would only keep it busy.
            package="graph_builder",
            executable="graph_builder",
            parameters=[PARAMETERS.for_node(context, builder, MAP_ARGUMENTS)],
            remappings=[("map", LaunchConfiguration("map_topic"))],
            condition=IfCondition(str(not explores)),
        ),
        Node(
            package="mgsp_planner",
            executable="planner",
            parameters=[
                PARAMETERS.for_node(
                    context, planner, PLANNER_ARGUMENTS + LAYER_ARGUMENTS * explores
                )
            ],
            remappings=[("map", LaunchConfiguration("map_topic"))],
        ),
        Node(
            package="mgsp_planner",
            executable="recorder",
            parameters=[recording],
            condition=IfCondition(str(bool(context.launch_configurations["record"]))),
        ),
        Node(
            package="graph_builder",
            executable="viewer",
            parameters=[
                PARAMETERS.for_node(context, builder, MAP_ARGUMENTS),
                {"config": str(LAUNCH / "search.rviz")},
                {"use_sim_time": LaunchConfiguration("use_sim_time")},
            ],
            remappings=[("map", LaunchConfiguration("map_topic"))],
            condition=IfCondition(LaunchConfiguration("rviz")),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            include(LAUNCH / "parts" / "scenario.launch.py"),
            *PARAMETERS.declare_file(),
            *PARAMETERS.declare("graph_builder", MAP_ARGUMENTS),
            *PARAMETERS.declare("planner", PLANNER_ARGUMENTS),
            *PARAMETERS.declare("recorder", [RECORD]),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            OpaqueFunction(function=nodes),
            include(LAUNCH / "parts" / "console.launch.py"),
        ]
    )
