"""Feeds a bag's maps to the planner in order, while simulated robots search on the last of them."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    IncludeLaunchDescription,
    OpaqueFunction,
    SetLaunchConfiguration,
)
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from mgsp_planner.traits import traits_by_name
from search_sim.staging.stage import earliest_start, robot_names

ARGUMENTS = [
    ("bag", None, "A rosbag2, as sqlite3 or MCAP, or a ROS 1 bag"),
    ("bag_topic", "", "Which of the bag's grids is the map, if it has several"),
    ("rate", "1.0", "How many times faster than recorded the maps come"),
    ("robots", "[robot1]", "The robots' names, as a list"),
    ("radius", "0.22", "The radius in metres, for all robots or as a list"),
    ("starts", "", "X,Y[,YAW] for all robots, or one each; or where a robot fits the soonest"),
    ("keep_searching", "true", "Whether a new map starts a search again that found nothing"),
]


def starts(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    bag, topic = Path(given["bag"]).expanduser(), given["bag_topic"] or None
    team = traits_by_name(robot_names(given["robots"]), {"radius": given["radius"]})
    radius = max(traits["radius"] for traits in team.values())
    text = given["starts"] or "{},{}".format(*earliest_start(bag, topic, radius))
    return [SetLaunchConfiguration("starts", text), SetLaunchConfiguration("map", "")]


def generate_launch_description() -> LaunchDescription:
    texts = {
        name: ParameterValue(LaunchConfiguration(argument), value_type=str)
        for name, argument in (("bag", "bag"), ("topic", "bag_topic"))
    }
    return LaunchDescription(
        [
            IncludeLaunchDescription(str(Path(__file__).parent / "parts" / "scenario.launch.py")),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            OpaqueFunction(function=starts),
            IncludeLaunchDescription(str(Path(__file__).with_name("simulation.launch.py"))),
            Node(
                package="graph_builder",
                executable="map_replay",
                parameters=[texts, {"rate": LaunchConfiguration("rate")}],
            ),
        ]
    )
