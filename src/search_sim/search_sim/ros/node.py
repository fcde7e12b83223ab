"""The `simulator` node: it stands in for every robot's Nav2, for the clock and for a detector."""

from geometry_msgs.msg import Point, PointStamped
from rclpy.time import Time
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from graph_builder.errors import InputError, require_positive
from graph_builder.reading import read_map
from graph_builder.ros.runtime import AsyncNode, run_node
from mgsp_planner.ros.team import TEAM_PARAMETERS, robot_names, team_at
from mgsp_planner.team import as_pose, parse_numbers
from search_sim.ros.navigation import MAP_FRAME, SimulatedNav2
from search_sim.world import World

_PARAMETERS = {
    "map_file": "",
    "keep_out_file": "",
    "starts": "",
    "object": "",
    "time_scale": 1.0,
    **TEAM_PARAMETERS,
}


class SimulatorNode(AsyncNode):
    """Steps a `World` at `time_scale` times real time, or as fast as the computer allows."""

    def __init__(self) -> None:
        super().__init__("simulator", _PARAMETERS)
        try:
            require_positive("time_scale", self.parameter("time_scale"))
            self._world = self._build_world()
        except InputError as error:
            self.get_logger().error(f"Nothing is simulated: {error}")
            return
        self._navigators = [SimulatedNav2(self, disc) for disc in self._world.discs.values()]
        self._ticks = self.create_publisher(Clock, "/clock", 1)
        self._sightings = self.create_publisher(PointStamped, "object_found", 10)
        self.create_wall_timer(self._world.step_duration / self.parameter("time_scale"), self._step)

    def _build_world(self) -> World:
        if not self.parameter("map_file"):
            raise InputError("map_file is empty; give the path of a map")
        starts = [
            as_pose(parse_numbers("a start", text, yaw=True))
            for text in str(self.parameter("starts")).split()
        ]
        if len(starts) == 1:
            starts *= len(robot_names(self))
        place = str(self.parameter("object"))
        return World(
            read_map(
                str(self.parameter("map_file")), keep_out=self.parameter("keep_out_file") or None
            ),
            team_at(self, starts),
            parse_numbers("object", place, yaw=False) if place else None,
        )

    def _step(self) -> None:
        self._world.step()
        stamp = Time(seconds=self._world.time).to_msg()
        self._ticks.publish(Clock(clock=stamp))
        for navigator in self._navigators:
            navigator.publish_pose(stamp)
        if self._world.object_at is not None and self._world.object_in_sight():
            x, y = self._world.object_at
            header = Header(stamp=stamp, frame_id=MAP_FRAME)
            self._sightings.publish(PointStamped(header=header, point=Point(x=x, y=y)))


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(SimulatorNode)
