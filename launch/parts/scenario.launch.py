"""Gives the arguments that were not given the values of a scenario file."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, SetLaunchConfiguration


def scenario(context: LaunchContext) -> list[Action]:
    if not context.launch_configurations["scenario"]:
        return []
    # This takes a second to import.
    from mgsp_planner.model.scenario_arguments import launch_arguments

    arguments = launch_arguments(context.launch_configurations)
    return [SetLaunchConfiguration(name, value) for name, value in arguments.items()]


def generate_launch_description() -> LaunchDescription:
    description = "A scenario file, with the map and the robots; other arguments override it"
    return LaunchDescription(
        [
            DeclareLaunchArgument("scenario", default_value="", description=description),
            OpaqueFunction(function=scenario),
        ]
    )
