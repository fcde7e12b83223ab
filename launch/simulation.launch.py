"""Every node, with the embedded simulator in place of the robots."""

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

from graph_builder.map_parameters import MAP_PARAMETERS
from mgsp_planner.traits import TRAITS

FAULTS = [
    ("fail", "", "NAME@SECONDS ...: robots that stop and fall silent for good"),
    ("silent", "", "NAME@FROM[:UNTIL] ...: robots that have no pose for a while"),
    ("stuck", "", "NAME@FROM[:UNTIL] ...: robots that cannot move"),
    ("slow", "", "NAME@SHARE ...: robots that make only this share of their speed"),
    ("obstacle", "", "X,Y,RADIUS ...: discs that are not on the map"),
    ("habit", "", "Bad habits of Nav2: inactive, short, aborts, late, stall, clock or all"),
]
ARGUMENTS = [
    ("time_scale", "1.0", "Simulated seconds in one real second"),
    ("pose_noise", "0.0", "The largest error of a position, in metres"),
    ("pose_error", LaunchConfiguration("pose_noise"), "Metres that the planner allows for that"),
    *FAULTS,
]
# Those that are not declared above are arguments of the team.
NUMBERS = ("robots", "time_scale", "pose_noise")
TEXTS = (*MAP_PARAMETERS, "starts", "object", *TRAITS, *(name for name, _, _ in FAULTS))


def timeouts(context: LaunchContext) -> list[Action]:
    """Timeouts are on the simulated clock, and a busy computer's hiccups on the real one."""
    given = context.launch_configurations
    leeway = max(float(given["time_scale"]), 1.0)
    defaults = {"silence": 3 * leeway, "planner_timeout": 2 * leeway}
    return [
        SetLaunchConfiguration(name, str(value))
        for name, value in defaults.items()
        if name not in given
    ]


def simulator(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    texts = {name: given[name] for name in TEXTS}
    # A replay has a world that the graph builder does not know yet.
    texts |= {"map_file": given["map"] or given["bag"], "keep_out_file": given["keep_out"]}
    parameters = {name: LaunchConfiguration(name) for name in NUMBERS}
    parameters |= {name: ParameterValue(text, value_type=str) for name, text in texts.items()}
    return [Node(package="search_sim", executable="simulator", parameters=[parameters])]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            OpaqueFunction(function=timeouts),
            IncludeLaunchDescription(str(Path(__file__).parent / "parts" / "team.launch.py")),
            OpaqueFunction(function=simulator),
        ]
    )
