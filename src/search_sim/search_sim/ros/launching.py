"""What the launches of all simulations share. Only launch files import this."""

import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from launch.action import Action
from launch.actions import GroupAction, OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnShutdown
from launch.launch_context import LaunchContext
from launch_ros.actions import Node

from graph_builder.maps.parameters import MAP_PARAMETERS
from mgsp_base.parameters.parameter_file import NodeName, read_scalar
from mgsp_base.ros.launch_arguments import LaunchParameters, include, literal
from mgsp_planner.model.detection_table import detection_text
from search_sim.launch_scenario import LaunchScenario


def scratch_folder() -> tuple[Path, Action]:
    """Return a folder for generated files, and the action that has it removed at the end."""
    folder = tempfile.TemporaryDirectory(prefix="mgsp-")
    removal = OpaqueFunction(function=lambda _: folder.cleanup())
    return Path(folder.name), RegisterEventHandler(OnShutdown(on_shutdown=[removal]))


def team_nodes(robots: Iterable[str]) -> list[NodeName]:
    """Return the nodes whose sections every simulation reads."""
    shared = map(NodeName, ("graph_builder", "planner", "recorder", "simulator"))
    return [*shared, *(NodeName("executor", robot) for robot in robots)]


def executor(context: LaunchContext, launch_folder: Path, robot: str, **arguments: str) -> Action:
    """Return a robot's executor. It keeps the launch's present arguments, whenever it starts."""
    given = {
        name: value
        for name, value in context.launch_configurations.items()
        if isinstance(value, str)
    }
    own = given | arguments | {"namespace": robot}
    return GroupAction([include(launch_folder / "robot.launch.py", **own)])


def module_node(module: str, arguments: Sequence[str] = (), **options: Any) -> Action:
    """Return the node that one of this package's modules runs."""
    return Node(
        executable=sys.executable,
        arguments=["-m", f"search_sim.ros.{module}", *arguments],
        exec_name=module,
        **options,
    )


def detector(
    context: LaunchContext,
    parameters: LaunchParameters,
    scenario: LaunchScenario,
    *,
    ground_truth: bool,
) -> list[Action]:
    """Return the detector. It runs even with nothing to report, or else no look would count."""
    given = context.launch_configurations
    errors = {name: read_scalar(given[name]) for name in ("false_alarms", "decoys")}
    tables = ", ".join(detection_text(robot.detection, " ") for robot in scenario.robots)
    world = {
        "map_file": given["map"],
        "world": given["world"],
        **{name: given[name] for name in (*MAP_PARAMETERS, "object")},
        "robots": [robot.name for robot in scenario.robots],
        "sensor_range": [float(robot.sensor_range) for robot in scenario.robots],
        "field_of_view": [robot.field_of_view for robot in scenario.robots],
        "detection": f"[{tables}]",
        "radius": [float(robot.radius) for robot in scenario.robots],
        "starts": " ".join(f"{robot.start.x},{robot.start.y}" for robot in scenario.robots),
        **errors,
        "ground_truth": ground_truth,
        "use_sim_time": ground_truth,
    }
    values = parameters.for_node(context, NodeName("detector")) | literal(world)
    return [Node(package="search_sim", executable="detector", parameters=[values])]
