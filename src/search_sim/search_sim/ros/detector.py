"""The `detector` node: reports a simulated object when a robot has it in range and in view."""

from functools import partial

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Point, PointStamped
from geometry_msgs.msg import Pose as PoseMessage
from mgsp_interfaces.msg import RouteProgress
from nav_msgs.msg import Odometry

from graph_builder.geometry.visibility import Sensor, sees
from graph_builder.maps.parameters import MAP_PARAMETERS, reading_options
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError
from mgsp_base.pose import Pose
from mgsp_base.ros.messages import from_pose_message
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node
from mgsp_planner.model.robot import parse_numbers
from mgsp_planner.ros.team_parameters import TEAM_PARAMETERS, robot_names, team_at, topic_of
from search_sim.embedded.world import place_object
from search_sim.ros.navigation import MAP_FRAME

_PARAMETERS = {
    "map_file": "",
    "world": "",
    **MAP_PARAMETERS,
    "object": "",
    "ground_truth": True,
    **TEAM_PARAMETERS,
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
        world, given = (str(self.parameter(name)) for name in ("world", "map_file"))
        map = read_map(world) if world else read_map(given, **reading_options(self.parameter))
        team = team_at(self, [Pose(0, 0)] * len(robot_names(self)))
        place = parse_numbers("object", str(self.parameter("object")), yaw=False)
        self._walls, self._object = map.walls, place_object(map, place)
        # The kernel is compiled before any robot sets off.
        sees(self._walls, (*self._object, 0.0), Sensor(1.0), self._object)
        for robot in team:
            look = partial(self._look, robot.sensor)
            if self.parameter("ground_truth"):
                topic = topic_of(robot.name, "ground_truth")
                self.create_subscription(Odometry, topic, lambda it, by=look: by(it.pose.pose), 1)
            else:
                topic = topic_of(robot.name, "route_progress")
                self.create_subscription(RouteProgress, topic, lambda it, by=look: by(it.pose), 1)

    def _look(self, sensor: Sensor, pose: PoseMessage) -> None:
        if sees(self._walls, from_pose_message(pose), sensor, self._object):
            sighting = PointStamped(point=Point(x=self._object[0], y=self._object[1]))
            sighting.header.stamp = self.get_clock().now().to_msg()
            sighting.header.frame_id = MAP_FRAME
            self._sightings.publish(sighting)


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(DetectorNode)
