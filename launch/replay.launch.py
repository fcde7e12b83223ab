"""Feeds a bag's maps to the planner in order, while simulated robots search on the last of them."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, SetLaunchConfiguration
from launch_ros.actions import Node

from graph_builder.maps.parameters import MAP_PARAMETERS, thresholds_of
from mgsp_base.parameters.parameter_file import NodeName
from mgsp_base.ros.launch_arguments import Argument, LaunchParameters, include, literal
from mgsp_planner.model.robot_traits import traits_by_name
from search_sim.launch_scenario import earliest_start, robot_names

LAUNCH = Path(__file__).parent
PARAMETERS = LaunchParameters(LAUNCH, "simulation.yaml", "replay.yaml")
MAP_ARGUMENTS = [
    Argument("bag_topic", "Which of the bag's grids is the map, if it has several"),
    Argument("free_threshold", "The occupancy from 0 to 1 up to which a cell is free"),
]
RATE = Argument("rate", "How many times faster than recorded the maps come")
STARTS = Argument("starts", "X,Y[,YAW] for all robots, or one each; or where one fits the soonest")
PLANNER_ARGUMENTS = [
    Argument("robots", "The robots' names, as a list"),
    Argument("radius", "The radius in metres, for all robots or as a list"),
    Argument("keep_searching", "Whether a new map starts a search again that found nothing"),
]


def starts(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    bag, topic = Path(given["bag"]).expanduser(), given["bag_topic"] or None
    team = traits_by_name(robot_names(given["robots"]), {"radius": given["radius"]})
    radius = max(traits["radius"] for traits in team.values())
    thresholds = thresholds_of((MAP_PARAMETERS | dict(given)).get)
    text = given["starts"] or "{},{}".format(*earliest_start(bag, topic, radius, thresholds))
    return [SetLaunchConfiguration("starts", text), SetLaunchConfiguration("map", "")]


def replay(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    parameters = PARAMETERS.for_node(context, NodeName("map_replay"), [RATE])
    parameters |= literal({"bag": given["bag"], "topic": given["bag_topic"]})
    return [Node(package="graph_builder", executable="map_replay", parameters=[parameters])]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            include(LAUNCH / "parts" / "scenario.launch.py"),
            DeclareLaunchArgument(
                "bag", description="A rosbag2, as sqlite3 or MCAP, or a ROS 1 bag"
            ),
            *PARAMETERS.declare_file(),
            *PARAMETERS.declare("graph_builder", MAP_ARGUMENTS),
            *PARAMETERS.declare("map_replay", [RATE]),
            *PARAMETERS.declare("planner", PLANNER_ARGUMENTS),
            *PARAMETERS.declare("simulator", [STARTS]),
            OpaqueFunction(function=starts),
            include(LAUNCH / "simulation.launch.py"),
            OpaqueFunction(function=replay),
        ]
    )
