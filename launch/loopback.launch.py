"""A search with a real Nav2 for each robot, on Nav2's own simulator, which has no physics."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction
from launch_ros.actions import Node

from mgsp_base.parameters.parameter_file import NodeName
from mgsp_base.ros.launch_arguments import LaunchParameters, include
from mgsp_planner.model.robot import Robot
from search_sim.launch_scenario import LaunchScenario
from search_sim.nav2.frames import FOOTPRINT_FRAME, SCAN_FRAME, Link, fixed_links
from search_sim.nav2.setup import SIMULATOR
from search_sim.ros.launching import detector, scratch_folder
from search_sim.ros.nav2_launching import QUIET, Nav2Team, own_tf

LAUNCH = Path(__file__).parent
PARAMETERS = LaunchParameters(LAUNCH, "simulation.yaml", "nav2.yaml")


def placer(robot: Robot) -> Action:
    return Node(
        package="search_sim",
        executable="placer",
        namespace=robot.name,
        parameters=[{"start": [float(value) for value in robot.start]}],
        remappings=own_tf(robot),
        ros_arguments=QUIET,
    )


def simulation(context: LaunchContext) -> list[Action]:
    def links(robot: Robot) -> list[Link]:
        values = team.nodes[NodeName(SIMULATOR, robot.name)]
        moving = values.get("base_frame_id", FOOTPRINT_FRAME)
        return fixed_links(robot, moving, values.get("scan_frame_id", SCAN_FRAME))

    scenario = LaunchScenario.from_arguments(context.launch_configurations)
    folder, removal = scratch_folder()
    team = Nav2Team(context, PARAMETERS, scenario, folder, loopback=True)
    return [
        removal,
        *map(team.simulator, scenario.robots),
        *map(placer, scenario.robots),
        *team.start(LAUNCH, links),
        *detector(context, PARAMETERS, scenario, ground_truth=False),
    ]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *PARAMETERS.declare_file(),
            include(LAUNCH / "parts" / "team.launch.py", use_sim_time="false"),
            OpaqueFunction(function=simulation),
        ]
    )
