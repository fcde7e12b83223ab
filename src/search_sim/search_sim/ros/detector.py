"""The `detector` node: reports a simulated object when a robot has it in range and in sight."""

import math

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Point, PointStamped
from mgsp_interfaces.msg import RouteProgress
from nav_msgs.msg import Odometry

from graph_builder.errors import InputError, require_positive
from graph_builder.reading import read_map
from graph_builder.ros.runtime import AsyncNode, Finding, run_node
from graph_builder.walls import NO_WALL, wall_between
from mgsp_planner.ros.team import TEAM_PARAMETERS, robot_names, topic_of
from mgsp_planner.team import parse_numbers
from search_sim.ros.navigation import MAP_FRAME
from search_sim.world import place_object

_PARAMETERS = {
    "map_file": "",
    "bag_topic": "",
    "object": "",
    "ground_truth": True,
    **{name: TEAM_PARAMETERS[name] for name in ("robots", "sensor_range")},
}


class DetectorNode(AsyncNode):
    """Looks from each robot's `ground_truth` or, without that, from the pose that it reports."""

    def __init__(self) -> None:
        super().__init__("detector", _PARAMETERS)
        self._finding = Finding(DiagnosticStatus.OK, "Looking")
        self._sightings = self.create_publisher(PointStamped, "object_found", 10)
        try:
            self._watch()
        except InputError as error:
            self._finding = Finding(DiagnosticStatus.ERROR, f"Nothing is detected: {error}")
            self.get_logger().error(self._finding.message)
        self.is_ready = True

    def diagnose(self) -> dict[str, Finding]:
        """Say whether the object can be found."""
        return {"": self._finding}

    def _watch(self) -> None:
        map = read_map(str(self.parameter("map_file")), topic=self.parameter("bag_topic") or None)
        self._reach = self.parameter("sensor_range")
        require_positive("the sensor range", self._reach)
        place = parse_numbers("object", str(self.parameter("object")), yaw=False)
        self._walls, self._object = map.walls, place_object(map, place)
        # The kernel is compiled before any robot sets off.
        wall_between(self._walls, self._object, self._object)
        for robot in robot_names(self):
            if self.parameter("ground_truth"):
                topic = topic_of(robot, "ground_truth")
                self.create_subscription(
                    Odometry, topic, lambda it: self._look(it.pose.pose.position), 1
                )
            else:
                topic = topic_of(robot, "route_progress")
                self.create_subscription(
                    RouteProgress, topic, lambda it: self._look(it.pose.position), 1
                )

    def _look(self, eye: Point) -> None:
        in_range = math.dist((eye.x, eye.y), self._object) <= self._reach
        if in_range and wall_between(self._walls, self._object, (eye.x, eye.y)) == NO_WALL:
            sighting = PointStamped(point=Point(x=self._object[0], y=self._object[1]))
            sighting.header.stamp = self.get_clock().now().to_msg()
            sighting.header.frame_id = MAP_FRAME
            self._sightings.publish(sighting)


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(DetectorNode)
