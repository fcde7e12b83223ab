"""One robot's executor, beside the Nav2 that the robot already runs."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.logging import get_logger
from launch_ros.actions import Node

from mgsp_base.parameters.parameter_file import NodeName
from mgsp_base.parameters.precedence import behavior_tree_path
from mgsp_base.ros.launch_arguments import (
    Argument,
    LaunchParameters,
    include,
    is_part_of_simulation,
    literal,
)

LAUNCH = Path(__file__).parent
PARAMETERS = LaunchParameters(LAUNCH)
ARGUMENTS = [
    ("namespace", "/", "The namespace of the robot's Nav2"),
    ("tf_topic", "tf", "Where transforms are: tf in the namespace, or /tf for all robots"),
    ("console", "false", "Whether to serve a page that shows and leads the search"),
]
EXECUTOR_ARGUMENTS = [
    Argument("map_frame", "The frame of the map, with any prefix", is_text=True),
    Argument("base_frame", "The robot's own frame, with any prefix", is_text=True),
    Argument("scan_topic", "Where the robot's LaserScan is, or none", is_text=True),
    Argument(
        "object_class", "The classes of vision_msgs that are the object, or any", is_text=True
    ),
    Argument("class_names", "The detector's classes from number 0 on, with commas", is_text=True),
    Argument("min_score", "The least score with which such a detection counts"),
    Argument("detector_timeout", "Seconds without a frame, after which the detector has stopped"),
    Argument("detections_2d_topic", "Where the robot's Detection2DArray is", is_text=True),
    Argument("detections_3d_topic", "Where the robot's Detection3DArray is", is_text=True),
    Argument("camera_info_topic", "Where the CameraInfo of the 2D detections is", is_text=True),
    Argument("behavior_tree", "A tree's path, its name in config, or none for Nav2's default"),
    Argument("arrival_distance", "Metres from a waypoint at which the next goal is sent"),
    Argument("patience", "Seconds without progress, after which a route is given up"),
    Argument("planner_timeout", "Seconds after which a silent planner counts as lost"),
    Argument("on_planner_loss", "Whether the robot then does stop, or finish its route"),
    Argument("use_sim_time", "Whether time comes from /clock"),
]


def executor(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    node, transforms = NodeName("executor", given["namespace"]), given["tf_topic"]
    if not is_part_of_simulation(context):
        PARAMETERS.report_unused(context, [node])
    tree = behavior_tree_path(given["behavior_tree"], PARAMETERS.config)
    if tree != "none" and not Path(tree).is_file():
        # Nav2 may run in a container, with files of its own.
        get_logger("mgsp").warning(f"there is no {tree} here; unless Nav2 has it, every goal fails")
    parameters = PARAMETERS.for_node(context, node, EXECUTOR_ARGUMENTS)
    # A simulation has one console, at its base station.
    consoles = [] if is_part_of_simulation(context) else [LAUNCH / "parts" / "console.launch.py"]
    return [
        *map(include, consoles),
        Node(
            package="robot_executor",
            executable="executor",
            namespace=node.namespace,
            parameters=[parameters | literal({"behavior_tree": tree})],
            remappings=[("tf", transforms), ("tf_static", f"{transforms}_static")],
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    actions = [
        *(
            DeclareLaunchArgument(name, default_value=default, description=description)
            for name, default, description in ARGUMENTS
        ),
        *PARAMETERS.declare_file(),
        *PARAMETERS.declare("executor", EXECUTOR_ARGUMENTS),
        OpaqueFunction(function=executor),
    ]
    # The group keeps one robot's values from the next that the same launch includes.
    return LaunchDescription([GroupAction(actions)])
