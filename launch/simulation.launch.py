"""Every node, with the embedded simulator in place of the robots."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction, SetLaunchConfiguration
from launch_ros.actions import Node

from graph_builder.maps.parameters import MAP_PARAMETERS
from mgsp_base.files.values import parse_number
from mgsp_base.parameters.parameter_file import NodeName
from mgsp_base.parameters.precedence import is_exploration
from mgsp_base.ros.launch_arguments import Argument, LaunchParameters, include, literal
from mgsp_planner.model.robot_traits import TRAITS
from search_sim.embedded.faults import HABITS
from search_sim.embedded.lidar import DEFAULT_RANGE
from search_sim.launch_scenario import robot_names
from search_sim.ros.launching import executor, team_nodes

LAUNCH = Path(__file__).parent
PARAMETERS = LaunchParameters(LAUNCH, "simulation.yaml")
FAULTS = [
    ("fail", "NAME@SECONDS ...: robots that stop and fall silent for good"),
    ("silent", "NAME@FROM[:UNTIL] ...: robots that have no pose for a while"),
    ("stuck", "NAME@FROM[:UNTIL] ...: robots that cannot move"),
    ("slow", "NAME@FRACTION ...: robots that make only this fraction of their speed"),
    ("obstacle", "X,Y,RADIUS ...: discs that are not on the map"),
    ("jump", "NAME@FROM[:UNTIL]=DX,DY ...: robots whose pose is off by so much for a while"),
    ("drift", "NAME@FROM:UNTIL=DX,DY ...: robots whose pose drifts so far, and is then corrected"),
    ("habit", f"Bad habits of Nav2: {', '.join(HABITS)} or all"),
]
ARGUMENTS = [
    Argument("time_scale", "Simulated seconds in one real second"),
    Argument("pose_noise", "The largest error of a position in metres, and pose_error's default"),
    Argument(
        "lidar_range", "Metres that the lidars reach; auto is 10 with a world or no map, or 0"
    ),
    Argument("people", "How many people walk about"),
    *(Argument(name, description, is_text=True) for name, description in FAULTS),
]
# The team's launch declares these.
TEAM_ARGUMENTS = [
    *(Argument(name, "") for name in ("robots", "false_alarms", "decoys")),
    *(
        Argument(name, "", is_text=True)
        for name in (*MAP_PARAMETERS, "starts", "world", "object", *TRAITS)
    ),
]


def stretched(context: LaunchContext, node: NodeName, timeout: str) -> dict[str, str]:
    """Timeouts are on the simulated clock, and a busy computer's hiccups on the real one."""
    speed_up = max(parse_number("time_scale", context.launch_configurations["time_scale"]), 1.0)
    seconds = PARAMETERS.read(context).shipped_for(node)[timeout]
    return PARAMETERS.unless_chosen(context, node, **{timeout: seconds * speed_up})


def planner_defaults(context: LaunchContext) -> list[Action]:
    planner, noise = NodeName("planner"), context.launch_configurations["pose_noise"]
    defaults = stretched(context, planner, "silence")
    defaults |= PARAMETERS.unless_chosen(context, planner, pose_error=noise)
    return [SetLaunchConfiguration(name, value) for name, value in defaults.items()]


def simulation(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    names = robot_names(given["robots"])
    replay = [] if given["map"] else [NodeName("map_replay")]
    PARAMETERS.report_unused(context, [*team_nodes(names), *replay])
    parameters = PARAMETERS.for_node(context, NodeName("simulator"), ARGUMENTS + TEAM_ARGUMENTS)
    # A replay has a world that the graph builder does not know yet.
    files = {"map_file": given["map"] or given["bag"], "keep_out_file": given["keep_out"]}
    parameters |= literal(files) | {"use_sim_time": False}
    if is_exploration(given) and given["lidar_range"] == "auto":
        parameters["lidar_range"] = DEFAULT_RANGE
    timeouts = {
        name: stretched(context, NodeName("executor", name), "planner_timeout") for name in names
    }
    return [
        *(executor(context, LAUNCH, name, **timeouts[name]) for name in names),
        Node(package="search_sim", executable="simulator", parameters=[parameters]),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *PARAMETERS.declare_file(),
            *PARAMETERS.declare("simulator", ARGUMENTS),
            OpaqueFunction(function=planner_defaults),
            include(LAUNCH / "parts" / "team.launch.py"),
            OpaqueFunction(function=simulation),
        ]
    )
