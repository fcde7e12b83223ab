"""The `simulator` node: it stands in for every robot's Nav2, for the clock and for a detector."""

from dataclasses import replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.maps.parameters import MAP_PARAMETERS, reading_options
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError, require_count, require_positive
from mgsp_base.files.values import parse_number
from mgsp_base.pose import Pose
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node
from mgsp_planner.model.robot import as_pose
from mgsp_planner.ros.team_parameters import TEAM_PARAMETERS, robot_names, team_at
from search_sim.embedded.faults import parse_faults
from search_sim.embedded.lidar import DEFAULT_RANGE
from search_sim.embedded.world import World
from search_sim.launch_scenario import parse_objects, parse_starts
from search_sim.ros.navigation import SimulatedNav2
from search_sim.ros.sightings import SightingPublisher

_FAULTS = ("fail", "silent", "stuck", "slow", "obstacle", "habit", "jump", "drift")
_PARAMETERS = {
    "map_file": "",
    "keep_out_file": "",
    "world": "",
    "lidar_range": "auto",
    "people": 0,
    "false_alarms": 0.0,
    "decoys": 0,
    **MAP_PARAMETERS,
    "starts": "",
    "object": "",
    "time_scale": 1.0,
    "pose_noise": 0.0,
    "seed": 0,
    **dict.fromkeys(_FAULTS, ""),
    **TEAM_PARAMETERS,
}


class SimulatorNode(AsyncNode):
    """Steps a `World` at `time_scale` times real time, or as fast as the computer allows."""

    def __init__(self) -> None:
        super().__init__("simulator", _PARAMETERS)
        self._trouble, self.is_ready = "", True
        try:
            require_positive("time_scale", self.parameter("time_scale"))
            require_count("the seed", self.parameter("seed"), least=0)
            self._world = self._build_world()
        except InputError as error:
            self._trouble = f"Nothing is simulated: {error}"
            self.get_logger().error(self._trouble)
            return
        self._navigators = {
            name: SimulatedNav2(self, navigator)
            for name, navigator in self._world.navigators.items()
        }
        self._ticks = self.create_publisher(Clock, "/clock", 1)
        self._sightings = SightingPublisher(self, list(self._navigators), self._world.detectors)
        self.create_wall_timer(self._world.step_duration / self.parameter("time_scale"), self._step)

    def diagnose(self) -> dict[str, Finding]:
        """Say whether there is a world."""
        return (
            {"": Finding(DiagnosticStatus.ERROR, self._trouble)}
            if self._trouble
            else super().diagnose()
        )

    def _build_world(self) -> World:
        if not self.parameter("map_file"):
            raise InputError("map_file is empty; give the path of a map")
        map = read_map(
            str(self.parameter("map_file")),
            keep_out=self.parameter("keep_out_file") or None,
            **reading_options(self.parameter),
        )
        if world := str(self.parameter("world")):
            map = replace(read_map(world), keep_out=map.keep_out)
        reach = self.parameter("lidar_range")
        reach = (
            DEFAULT_RANGE * bool(world) if reach == "auto" else parse_number("lidar_range", reach)
        )
        count = len(robot_names(self))
        starts = parse_starts(str(self.parameter("starts")), count)
        radius = max(robot.radius for robot in team_at(self, [Pose(0, 0)] * count))
        starts = starts or [as_pose(ConfigurationSpace(map, radius).starts[0])] * count
        objects = parse_objects(str(self.parameter("object")))
        faults: dict[str, Any] = {name: str(self.parameter(name)).split() for name in _FAULTS}
        faults |= {
            name: self.parameter(name)
            for name in ("pose_noise", "people", "false_alarms", "decoys")
        }
        return World(
            map,
            team_at(self, starts),
            objects[0] if objects else None,
            parse_faults(**faults),
            self.parameter("seed"),
            longest_trajectory=1,
            lidar_range=reach,
            other_objects=objects[1:],
        )

    def _step(self) -> None:
        # The search begins long after this node, with the first goal.
        if not any(navigator.has_had_a_goal for navigator in self._navigators.values()):
            self._world.faults_began = self._world.time + 2 * self._world.step_duration
        self._world.step()
        stamp = Time(seconds=self._world.clock).to_msg()
        self._ticks.publish(Clock(clock=stamp))
        for name, navigator in self._navigators.items():
            # An executor without a pose stops its robot, and falls silent.
            if not self._world.is_silent(name):
                navigator.publish_pose(self._world.believed_position(name), stamp)
                if (lidar := self._world.lidar) and self._world.is_scan_due(name):
                    navigator.publish_scan(self._world.lidar_ranges(name), lidar.reach, stamp)
                self._sightings.publish(name, self._world.detect(name), stamp)


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(SimulatorNode)
