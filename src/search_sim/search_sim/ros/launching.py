"""What the launches with real Nav2 share. Only launch files import this."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from launch.action import Action
from launch.actions import OpaqueFunction, RegisterEventHandler
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from graph_builder.map_parameters import MAP_PARAMETERS
from search_sim.staging.nav2 import write_map, write_parameters
from search_sim.staging.stage import Stage

OWN_TF = [("/tf", "tf"), ("/tf_static", "tf_static")]
# In the order in which they are activated.
_SERVERS = {
    "map_server": "nav2_map_server",
    "amcl": "nav2_amcl",
    "controller_server": "nav2_controller",
    "planner_server": "nav2_planner",
    "behavior_server": "nav2_behaviors",
    "bt_navigator": "nav2_bt_navigator",
}


def scratch_folder() -> tuple[Path, Action]:
    """Return a folder for generated files, and the action that has it removed at the end."""
    folder = tempfile.TemporaryDirectory(prefix="mgsp-")
    removal = OpaqueFunction(function=lambda _: folder.cleanup())
    return Path(folder.name), RegisterEventHandler(OnShutdown(on_shutdown=[removal]))


def navigation(stage: Stage, folder: Path, *, amcl: bool, sim_time: bool) -> list[Action]:
    """Return a Nav2 for each robot."""
    map_file, actions = write_map(stage.map, folder), []
    servers = [name for name in _SERVERS if amcl or name != "amcl"]
    for robot in stage.robots:
        file = write_parameters(robot, stage.margin, map_file, sim_time=sim_time)
        actions += [quiet_node(_SERVERS[name], name, robot.name, [file]) for name in servers]
        # A busy computer misses heartbeats, upon which the manager would shut everything down.
        managed = {"autostart": True, "node_names": servers, "bond_timeout": 0.0}
        actions.append(
            quiet_node("nav2_lifecycle_manager", "lifecycle_manager", robot.name, [managed])
        )
    return actions


def quiet_node(
    package: str,
    executable: str,
    namespace: str,
    parameters: Sequence[object] = (),
    remappings: Sequence[tuple[str, str]] = (),
) -> Action:
    """Return a robot's node that logs only its warnings, and uses the TF of its namespace."""
    return Node(
        package=package,
        executable=executable,
        namespace=namespace,
        parameters=list(parameters),
        remappings=[*OWN_TF, *remappings],
        ros_arguments=["--log-level", "warn"],
    )


def detector(stage: Stage, given: Mapping[str, str], *, ground_truth: bool) -> list[Action]:
    """Return the detector, if there is an object."""
    if stage.object_at is None:
        return []
    parameters = {
        "map_file": ParameterValue(given["map"], value_type=str),
        **{name: ParameterValue(given[name], value_type=str) for name in MAP_PARAMETERS},
        "object": ParameterValue(given["object"], value_type=str),
        "robots": [robot.name for robot in stage.robots],
        "sensor_range": [float(robot.sensor_range) for robot in stage.robots],
        "field_of_view": [robot.field_of_view for robot in stage.robots],
        "ground_truth": ground_truth,
        "use_sim_time": ground_truth,
    }
    return [Node(package="search_sim", executable="detector", parameters=[parameters])]
