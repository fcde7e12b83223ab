"""Starts a Nav2 for each robot, in one process each. Only launch files import this."""

import math
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ament_index_python import get_package_share_directory
from launch.action import Action
from launch.actions import LogInfo, Shutdown
from launch.events.process import ProcessExited
from launch.launch_context import LaunchContext
from launch.logging import get_logger
from launch_ros.actions import LoadComposableNodes, Node
from launch_ros.descriptions import ComposableNode

from mgsp_base.errors import InputError
from mgsp_base.parameters.parameter_file import NodeName, Values, write_parameter_file
from mgsp_base.parameters.precedence import is_exploration
from mgsp_base.ros.launch_arguments import LaunchParameters, is_chosen
from mgsp_planner.model.robot import Robot
from search_sim.launch_scenario import LaunchScenario
from search_sim.nav2.frames import Link
from search_sim.nav2.map_file import write_map
from search_sim.nav2.setup import LOCALIZATION, NAVIGATION, SIMULATOR, SLAM, Nav2Setup
from search_sim.ros.launching import executor, module_node, team_nodes

QUIET = ["--log-level", "warn"]
QUIET_SHUTDOWN = shlex.join([sys.executable, "-m", "search_sim.ros.quiet_shutdown"])
_CONTAINER = "nav2_container"
_MANAGER = ("nav2_lifecycle_manager", "nav2_lifecycle_manager::LifecycleManager")
_COMPONENTS = {
    "map_server": ("nav2_map_server", "nav2_map_server::MapServer"),
    "amcl": ("nav2_amcl", "nav2_amcl::AmclNode"),
    "controller_server": ("nav2_controller", "nav2_controller::ControllerServer"),
    "planner_server": ("nav2_planner", "nav2_planner::PlannerServer"),
    "behavior_server": ("nav2_behaviors", "behavior_server::BehaviorServer"),
    "velocity_smoother": ("nav2_velocity_smoother", "nav2_velocity_smoother::VelocitySmoother"),
    "collision_monitor": ("nav2_collision_monitor", "nav2_collision_monitor::CollisionMonitor"),
    "bt_navigator": ("nav2_bt_navigator", "nav2_bt_navigator::BtNavigator"),
    LOCALIZATION: _MANAGER,
    NAVIGATION: _MANAGER,
}


class Nav2Team:
    """The Nav2s of the robots on a `scenario`, with their generated files in `folder`."""

    def __init__(
        self,
        context: LaunchContext,
        parameters: LaunchParameters,
        scenario: LaunchScenario,
        folder: Path,
        *,
        amcl: bool = False,
        slam: bool = False,
        loopback: bool = False,
    ) -> None:
        if scenario.known_map and loopback:
            raise InputError(
                "the loopback simulator's world is its map; use Gazebo or the embedded one"
            )
        if amcl and is_exploration(context.launch_configurations):
            raise InputError("AMCL needs a map; explore with localization:=ground_truth")
        if slam and len(scenario.robots) > 1:
            raise InputError(
                "each robot's SLAM would make a map of its own; give robots:=[robot1], or "
                "explore:=true in place of slam:=true"
            )
        self._context, self._robots, self._folder = context, scenario.robots, folder
        self._setup = Nav2Setup(
            parameters=parameters.read(context),
            map_file=write_map(scenario.known_map or scenario.map, folder),
            margin=scenario.settings.margin,
            chosen=[trait for trait in ("radius", "speed") if is_chosen(context, trait)],
            amcl=amcl,
            slam=slam,
            loopback=loopback,
            version=_nav2_version(),
        )
        self.nodes: dict[NodeName, Values] = {}
        for robot in self._robots:
            own = self._setup.nodes(robot)
            write_parameter_file(self.file_of(robot), own)
            self.nodes |= own
            for warning in self._setup.warnings(robot):
                get_logger("mgsp").warning(warning)
        others = [*team_nodes(robot.name for robot in self._robots), NodeName("detector")]
        parameters.report_unused(context, [*self.nodes, *others])

    def file_of(self, robot: Robot) -> Path:
        """Return the file with all of a robot's Nav2 parameters."""
        return self._folder / f"{robot.name}.nav2.yaml"

    def simulator(self, robot: Robot) -> Action:
        """Return a robot's loopback simulator."""
        options: dict[str, Any] = {
            "namespace": robot.name,
            "parameters": [self.file_of(robot)],
            "remappings": [*own_tf(robot), *self._setup.remappings(robot, SIMULATOR)],
            "ros_arguments": QUIET,
        }
        if self._setup.has_compiled_simulator:
            return Node(package="nav2_loopback_sim", executable=SIMULATOR, **options)
        # The one in Python asks for its map only once, and its scans would hold up the robot.
        return module_node("loopback", **options)

    def start(self, launch_folder: Path, links: Callable[[Robot], list[Link]]) -> list[Action]:
        """Return the start of localisation, then of navigation, and last of the executors.

        Each step waits for the one before, so no timeout of Nav2's runs out on a busy computer.
        The planner has no pose before the executors run, and so the search waits for every Nav2.
        """
        robots = self._robots
        # The loopback simulator's lidar sees only Nav2's map, on which keep-out zones are walls.
        blind = {"scan_topic": "none"} if self._setup.loopback else {}
        executors = [
            executor(self._context, launch_folder, robot.name, **blind) for robot in robots
        ]
        navigation = [self._load(robot, NAVIGATION) for robot in robots]
        navigation.append(self._once("active", [LogInfo(msg="Every Nav2 is active"), *executors]))
        return [
            *(self._container(robot) for robot in robots),
            *(self._slam(robot) for robot in robots if self._setup.slam),
            *(self._load(robot, LOCALIZATION, links(robot)) for robot in robots),
            self._once("located", navigation),
        ]

    def _container(self, robot: Robot) -> Action:
        executable, *options = self._setup.container_command
        # The costmaps and TF listeners, which the servers create, get the process's arguments.
        return Node(
            package="rclcpp_components",
            executable=executable,
            arguments=options,
            prefix=QUIET_SHUTDOWN,
            name=_CONTAINER,
            exec_name=f"{robot.name}_nav2",
            namespace=robot.name,
            parameters=[self.file_of(robot)],
            remappings=own_tf(robot),
            ros_arguments=QUIET,
        )

    def _slam(self, robot: Robot) -> Action:
        topic = self._context.launch_configurations["map_topic"].lstrip("/")
        return Node(
            package=SLAM,
            executable="async_slam_toolbox_node",
            prefix=QUIET_SHUTDOWN,
            name=SLAM,
            namespace=robot.name,
            parameters=[self.file_of(robot)],
            remappings=[*own_tf(robot), ("/map", f"/{topic}")],
            ros_arguments=QUIET,
        )

    def _load(self, robot: Robot, manager: str, links: Sequence[Link] = ()) -> Action:
        servers = [
            ComposableNode(
                package=_COMPONENTS[name][0],
                plugin=_COMPONENTS[name][1],
                name=name,
                namespace=robot.name,
                parameters=[self.file_of(robot)],
                remappings=[*own_tf(robot), *self._setup.remappings(robot, name)],
            )
            for name in (*self._setup.servers(robot)[manager], manager)
            if name != SLAM
        ]
        frames = [_fixed_frame(robot, number, link) for number, link in enumerate(links, 1)]
        return LoadComposableNodes(
            target_container=f"/{robot.name}/{_CONTAINER}",
            composable_node_descriptions=[*frames, *servers],
        )

    def _once(self, step: str, actions: list[Action]) -> Action:
        def go_on(event: ProcessExited, context: LaunchContext) -> list[Action]:
            if context.is_shutdown:
                return []
            return [Shutdown(reason="Nav2 did not start")] if event.returncode else actions

        names = [robot.name for robot in self._robots]
        return module_node("readiness", [step, *names], on_exit=go_on)


def own_tf(robot: Robot) -> list[tuple[str, str]]:
    """Return the remappings that keep a robot's transforms in its namespace."""
    return [(topic, f"/{robot.name}{topic}") for topic in ("/tf", "/tf_static")]


def _fixed_frame(robot: Robot, number: int, link: Link) -> ComposableNode:
    x, y, yaw = map(float, link.place)
    place = {
        "frame_id": link.parent,
        "child_frame_id": link.child,
        **{"translation.x": x, "translation.y": y, "translation.z": link.height},
        **{"rotation.z": math.sin(yaw / 2), "rotation.w": math.cos(yaw / 2)},
    }
    return ComposableNode(
        package="tf2_ros",
        plugin="tf2_ros::StaticTransformBroadcasterNode",
        name=f"fixed_frame_{number}",
        namespace=robot.name,
        parameters=[place],
        remappings=own_tf(robot),
    )


def _nav2_version() -> tuple[int, ...]:
    manifest = Path(get_package_share_directory("nav2_bt_navigator"), "package.xml")
    return tuple(map(int, ElementTree.parse(manifest).findtext("version", "").split(".")))
