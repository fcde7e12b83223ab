"""The base station, with the arguments and the environment that all simulations have."""

import os
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    OpaqueFunction,
    SetEnvironmentVariable,
    SetLaunchConfiguration,
)

from mgsp_base.parameters.parameter_file import NodeName
from mgsp_base.ros.discovery import wait_longer_for_clients
from mgsp_base.ros.launch_arguments import Argument, LaunchParameters, include

LAUNCH = Path(__file__).absolute().parent.parent
PARAMETERS = LaunchParameters(LAUNCH, "simulation.yaml")
MAP = Argument("map", "A map file", parameter="map_file")
# The base station has these too. They are here to show their other defaults.
PLANNER_ARGUMENTS = [
    Argument("robots", "The robots' names, as a list"),
    Argument("autostart", "Whether to search without being told to"),
    Argument("timeout", "Seconds to wait for a first pose and for the map"),
    Argument("muster", "Seconds to wait for the other robots' poses"),
    Argument("state_file", "Where to save the search: a file, auto or none"),
]
WORLD_ARGUMENTS = [
    Argument("starts", "X,Y[,YAW] for all robots, or one each with spaces; or the roomiest place"),
    Argument("world", "A map file of the truth, if that differs from the map"),
    Argument("object", "X,Y of the object, or of several; without one, the search runs to its end"),
    Argument("false_alarms", "How many false alarms each detector has in a minute"),
    Argument("decoys", "How many things look like the object from afar"),
]


def middleware(_: LaunchContext) -> list[Action]:
    """Prepare either DDS for many processes that start at once on one computer."""
    wait_longer_for_clients()
    # Of several configurations the last wins, which is the user's.
    uris = [f"file://{PARAMETERS.config / 'cyclonedds.xml'}", os.environ.get("CYCLONEDDS_URI")]
    return [SetEnvironmentVariable("CYCLONEDDS_URI", ",".join(filter(None, uris)))]


def turn_rates(context: LaunchContext) -> list[Action]:
    """Have the plan count on the turns that the robots' controllers really make."""
    if not context.launch_configurations["params_file"]:
        return []
    # These take a second to import.
    from search_sim.launch_scenario import robot_names
    from search_sim.nav2.scaling import turn_rate_with

    files, names = PARAMETERS.read(context), robot_names(context.launch_configurations["robots"])
    rates = [turn_rate_with(files.users_for(NodeName("controller_server", name))) for name in names]
    arguments = PARAMETERS.unless_chosen(context, NodeName("planner"), turn_rate=str(rates))
    return [SetLaunchConfiguration(name, value) for name, value in arguments.items()]


def generate_launch_description() -> LaunchDescription:
    office, clock = str(LAUNCH.parent / "maps" / "office.yaml"), "Whether time comes from /clock"
    return LaunchDescription(
        [
            include(LAUNCH / "parts" / "scenario.launch.py"),
            *PARAMETERS.declare_file(),
            *PARAMETERS.declare("graph_builder", [MAP], map_file=office),
            *PARAMETERS.declare("planner", PLANNER_ARGUMENTS),
            *PARAMETERS.declare("simulator", WORLD_ARGUMENTS),
            DeclareLaunchArgument("use_sim_time", default_value="true", description=clock),
            OpaqueFunction(function=middleware),
            OpaqueFunction(function=turn_rates),
            include(LAUNCH / "base_station.launch.py"),
        ]
    )
