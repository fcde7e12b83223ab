"""The base station and every executor, with the arguments that all simulations have."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction

from search_sim.staging.stage import robot_names

LAUNCH = Path(__file__).parent.parent
# Those that the base station has too are here for their other defaults.
ARGUMENTS = [
    ("map", str(LAUNCH.parent / "maps" / "office.yaml"), "A map file"),
    ("robots", "[robot1, robot2]", "The robots' names, as a list"),
    ("starts", "", "X,Y[,YAW] for all robots, or one each with spaces between; or the roomiest"),
    ("object", "", "X,Y of the object; without one, the search runs to its end"),
    ("autostart", "true", "Whether to search without being told to"),
    ("timeout", "300.0", "Seconds to wait for a first pose and for the map"),
    ("muster", "60.0", "Seconds to wait for the other robots' poses"),
    ("state_file", "none", "Where the search is saved: a file, auto (in ROS_HOME) or none"),
    ("use_sim_time", "true", "Whether time comes from /clock"),
]


def executors(context: LaunchContext) -> list[Action]:
    return [
        IncludeLaunchDescription(
            str(LAUNCH / "robot.launch.py"), launch_arguments=[("namespace", name)]
        )
        for name in robot_names(context.launch_configurations["robots"])
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            IncludeLaunchDescription(str(LAUNCH / "parts" / "scenario.launch.py")),
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            IncludeLaunchDescription(str(LAUNCH / "base_station.launch.py")),
            OpaqueFunction(function=executors),
        ]
    )
