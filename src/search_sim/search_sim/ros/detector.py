"""The `detector` node: stands in for each robot's detector, with its misses and false sightings."""

from functools import partial

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Pose as PoseMessage
from mgsp_interfaces.msg import RouteProgress
from nav_msgs.msg import Odometry

from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.maps.parameters import MAP_PARAMETERS, reading_options
from graph_builder.maps.reading import read_map
from mgsp_base.errors import InputError, require_count
from mgsp_base.pose import Pose
from mgsp_base.ros.messages import from_pose_message
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node
from mgsp_planner.model.robot import Robot
from mgsp_planner.ros.team_parameters import TEAM_PARAMETERS, robot_names, team_at, topic_of
from search_sim.embedded.detector import Detectors, place_decoys
from search_sim.embedded.faults import Faults
from search_sim.embedded.world import place_object
from search_sim.launch_scenario import parse_objects, parse_starts
from search_sim.ros.sightings import SightingPublisher

_PARAMETERS = {
    "map_file": "",
    "world": "",
    **MAP_PARAMETERS,
    "object": "",
    "starts": "",
    "false_alarms": 0.0,
    "decoys": 0,
    "seed": 0,
    "ground_truth": True,
    **TEAM_PARAMETERS,
}
# Seconds. A look lasts from one pose to the next, but no longer than this.
_LONGEST_LOOK = 1.0


class DetectorNode(AsyncNode):
    """Looks from each robot's `ground_truth` or, without that, from the pose that it reports."""

    def __init__(self) -> None:
        super().__init__("detector", _PARAMETERS)
        self._finding = Finding(DiagnosticStatus.OK, "Looking")
        self._looked_at: dict[str, float] = {}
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
        names, seed = robot_names(self), self.parameter("seed")
        starts = parse_starts(str(self.parameter("starts")), len(names))
        team = team_at(self, starts or [Pose(0, 0)] * len(names))
        faults = Faults(**{name: self.parameter(name) for name in ("false_alarms", "decoys")})
        require_count("the seed", seed, least=0)
        objects = [
            place_object(map, place) for place in parse_objects(str(self.parameter("object")))
        ]
        decoys = []
        if faults.decoys:
            team_space = TeamSpace(map, [robot.geometry() for robot in team], forgiving=True)
            decoys = place_decoys(team_space, faults.decoys, objects, seed)
        self._detectors = Detectors(map.walls, objects, decoys, faults.false_alarms, seed)
        self._sightings = SightingPublisher(self, names, self._detectors)
        # The kernel is compiled before any robot sets off.
        sees(map.walls, (0.0, 0.0, 0.0), Sensor(1.0), (0.0, 0.0))
        for robot in team:
            look = partial(self._look, robot)
            if self.parameter("ground_truth"):
                topic = topic_of(robot.name, "ground_truth")
                self.create_subscription(
                    Odometry, topic, lambda message, by=look: by(message.pose.pose), 1
                )
            else:
                topic = topic_of(robot.name, "route_progress")
                self.create_subscription(
                    RouteProgress, topic, lambda message, by=look: by(message.pose), 1
                )

    def _look(self, robot: Robot, pose: PoseMessage) -> None:
        now = self.get_clock().now()
        last, self._looked_at[robot.name] = self._looked_at.get(robot.name), now.nanoseconds / 1e9
        seconds = 0.0 if last is None else min(max(now.nanoseconds / 1e9 - last, 0), _LONGEST_LOOK)
        places = self._detectors.look(from_pose_message(pose), robot.sensor, seconds)
        self._sightings.publish(robot.name, places, now.to_msg())


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(DetectorNode)
