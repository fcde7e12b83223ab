"""Each robot's Nav2: which servers run, and how their parameters are tied to the simulation."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mgsp_base.parameters.parameter_file import NodeName, Values
from mgsp_base.parameters.precedence import Parameters
from mgsp_planner.model.robot import Robot
from search_sim.nav2 import scaling
from search_sim.nav2.frames import SLAM_ODOMETRY_FRAME

LOCALIZATION, NAVIGATION = "lifecycle_manager_localization", "lifecycle_manager_navigation"
SIMULATOR, SLAM = "loopback_simulator", "slam_toolbox"
COSTMAPS = ("local_costmap/local_costmap", "global_costmap/global_costmap")
_SMOOTHER, _MONITOR = "velocity_smoother", "collision_monitor"
# nav2_bringup fills these in. Keep-out zones are walls on our map, and there are no speed zones.
_ZONE_SWITCHES = ("KEEPOUT_ZONE_ENABLED", "SPEED_ZONE_ENABLED")
# The planner publishes this for the whole team.
_CORRECTED_MAP = "/corrected_map"
# Nav2's version in Lyrical.
_LYRICAL = (1, 5)


@dataclass(frozen=True, kw_only=True)
class Nav2Setup:
    """What the Nav2s of a simulation have in common.

    `chosen` names the traits that the user gave, which alone change a section of the user's.
    """

    parameters: Parameters
    map_file: Path
    margin: float
    chosen: Collection[str] = ()
    amcl: bool = False
    slam: bool = False
    loopback: bool = False
    version: tuple[int, ...] = (1, 3)

    @property
    def has_compiled_simulator(self) -> bool:
        """Whether Nav2's loopback simulator is a lifecycle node in C++, and no Python class."""
        return self.version >= _LYRICAL

    @property
    def container_command(self) -> list[str]:
        """The executable of rclcpp_components that gives each server a thread, and its options."""
        if self.version >= _LYRICAL:
            return ["component_container", "--isolated", "--executor-type", "single-threaded"]
        return ["component_container_isolated"]

    def servers(self, robot: Robot) -> dict[str, list[str]]:
        """Return each lifecycle manager's servers, in the order in which it activates them."""
        drivers = ["controller_server", "planner_server", "behavior_server"]
        return {
            LOCALIZATION: ["map_server", *["amcl"] * self.amcl, *[SLAM] * self.slam],
            NAVIGATION: [*drivers, *self._velocity_filters(robot), "bt_navigator"],
        }

    def remappings(self, robot: Robot, server: str) -> list[tuple[str, str]]:
        """Return those that lead commands through the smoother and the monitor, if they run.

        The simulator's lead it to its robot's map server.
        """
        if server == SIMULATOR:
            return [("/map_server/map", f"/{robot.name}/map_server/map")]
        filters = self._velocity_filters(robot)
        if not filters or server not in ("controller_server", "behavior_server", _SMOOTHER):
            return []
        is_last = server == filters[-1]
        return [("cmd_vel", "cmd_vel_nav"), *([("cmd_vel_smoothed", "cmd_vel")] if is_last else [])]

    def nodes(self, robot: Robot) -> dict[NodeName, Values]:
        """Return the parameters of all of a robot's Nav2 nodes."""
        managers = self.servers(robot)
        servers = [server for managed in managers.values() for server in managed]
        names = [*managers, *servers, *COSTMAPS, *([SIMULATOR] if self.loopback else [])]
        nodes = {
            name: _in_namespace(self._fitted(robot, name), robot.name, name in COSTMAPS)
            # From Kilted on, the default is a stamped command, which the bridge does not take.
            | {"use_sim_time": not self.loopback, "enable_stamped_cmd_vel": False}
            for name in names
        }
        for name, values in self._plumbing(robot).items():
            if name in nodes:
                nodes[name] |= values
        for manager, managed in managers.items():
            nodes[manager] |= {"autostart": True, "node_names": managed, "use_sim_time": False}
            if nodes[manager].get("bond_timeout") == 0:
                for server in managed:
                    nodes[server].setdefault("bond_heartbeat_period", 0.0)
        # From Kilted on, the navigator refuses to start with this parameter.
        if self.version >= (1, 4):
            nodes["bt_navigator"].pop("error_code_names", None)
        return {NodeName(name, robot.name): values for name, values in nodes.items()}

    def warnings(self, robot: Robot) -> list[str]:
        """Return what the user has asked for and does not get."""
        controllers = self.parameters.values_for(NodeName("controller_server", robot.name))
        if "speed" not in self.chosen or any(scaling.top_speed_names(controllers)):
            return []
        return [f"{robot.name}'s controller is not one of Nav2's; set its top speed in params_file"]

    def _velocity_filters(self, robot: Robot) -> list[str]:
        has = self.parameters.is_replaced
        return [name for name in (_SMOOTHER, _MONITOR) if has(NodeName(name, robot.name))]

    def _fitted(self, robot: Robot, name: str) -> Values:
        node = NodeName(name, robot.name)
        values, is_shipped = self.parameters.values_for(node), not self.parameters.is_replaced(node)
        if name in COSTMAPS and is_shipped:
            usual = self.parameters.shipped_for(NodeName("planner"))["margin"]
            return scaling.fitted_costmap(values, robot, self.margin - usual)
        if name == "controller_server" and is_shipped:
            return scaling.fitted_controller(values, robot)
        if name in COSTMAPS and "radius" in self.chosen:
            return scaling.with_radius(values, robot.radius)
        if name == "controller_server" and "speed" in self.chosen:
            return scaling.with_top_speed(values, robot.speed)
        if name == _SMOOTHER and "speed" in self.chosen:
            return scaling.smoother_with_top_speed(values, robot.speed)
        return values

    def _plumbing(self, robot: Robot) -> dict[str, Values]:
        start = {
            f"initial_pose.{axis}": float(value) for axis, value in robot.start._asdict().items()
        }
        smoothed = _SMOOTHER in self._velocity_filters(robot)
        # Each robot has a simulator of its own, and their clocks would disagree.
        simulator: Values = {"publish_clock": False}
        if self.has_compiled_simulator:
            # It is a process of its own, which no lifecycle manager activates.
            simulator |= {"autostart_node": True, "bond_heartbeat_period": 0.0}
        return {
            # The map server has no use for the simulated clock, whose ticks would keep it busy.
            "map_server": {"yaml_filename": str(self.map_file), "use_sim_time": False},
            "amcl": {"set_initial_pose": True, **start},
            SLAM: {"odom_frame": SLAM_ODOMETRY_FRAME, "use_lifecycle_manager": True},
            _MONITOR: {
                "cmd_vel_in_topic": "cmd_vel_smoothed" if smoothed else "cmd_vel_nav",
                "cmd_vel_out_topic": "cmd_vel",
            },
            SIMULATOR: simulator,
        }


def _in_namespace(values: Values, namespace: str, is_costmap: bool) -> Values:
    def moved(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if value in _ZONE_SWITCHES:
            return False
        if value == _CORRECTED_MAP:
            return value
        value = value.replace("<robot_namespace>", f"/{namespace}")
        # In Jazzy, a costmap would look for a relative topic in a namespace of its own.
        is_misplaced = value.startswith("/") or (is_costmap and value)
        if name.endswith("topic") and is_misplaced and not value.startswith(f"/{namespace}/"):
            return f"/{namespace}/{value.lstrip('/')}"
        return value

    return {name: moved(name, value) for name, value in values.items()}
