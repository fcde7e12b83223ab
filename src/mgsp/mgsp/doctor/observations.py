"""What the doctor is asked to look at, and what it sees of a running system, free of ROS."""

import posixpath
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from robot_executor.localisation.transform_tree import Transform

POINT, GRID = "geometry_msgs/msg/PointStamped", "nav_msgs/msg/OccupancyGrid"
TRANSFORMS, PROGRESS = "tf2_msgs/msg/TFMessage", "mgsp_interfaces/msg/RouteProgress"
SCAN = "sensor_msgs/msg/LaserScan"
# Every server of the action publishes this.
ACTION_STATUS = "navigate_to_pose/_action/status"


@dataclass(frozen=True)
class Request:
    """The user's options. What is left empty is taken from the running nodes."""

    robots: tuple[str, ...] = ()
    map_frame: str = ""
    base_frame: str = ""
    tf_topic: str = ""
    map_topic: str = ""
    has_map_file: bool = False
    wait: float = 3.0


class Endpoint(NamedTuple):
    """A publisher or a subscription, with its node's full name."""

    topic: str
    type: str
    node: str
    is_latched: bool


@dataclass
class RobotObservation:
    """One robot, with the names under which it was looked for.

    `skew` is the seconds by which its transforms lead this computer's clock, and `simulated_skew`
    those by which they lead /clock.
    """

    namespace: str
    map_frame: str
    base_frame: str
    tf_topic: str
    frames: list[str] = field(default_factory=list)
    pose: Transform | None = None
    pose_error: str = ""
    skew: float | None = None
    simulated_skew: float | None = None
    # The lifecycle state of each of its Nav2 nodes, or "" for one that does not answer.
    states: dict[str, str] = field(default_factory=dict)

    def name_of(self, name: str) -> str:
        """Return the full name of a topic or node in the robot's namespace."""
        return posixpath.join(self.namespace, name)


@dataclass
class Observation:
    """The whole system, as it was heard for a few seconds."""

    publishers: list[Endpoint] = field(default_factory=list)
    subscriptions: list[Endpoint] = field(default_factory=list)
    # By node: the parameters of those that answered, and the errors on /diagnostics.
    parameters: dict[str, dict[str, Any]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    robots: list[RobotObservation] = field(default_factory=list)
    is_clock_running: bool = False
    # The name of this computer's RMW implementation.
    middleware: str = ""
    # This is empty if the map comes from a file, or from the robots' scans.
    map_topic: str = ""
    grid: Any = None
    detector_topic: str = "/object_found"
    is_object_reported: bool = False

    def publishers_of(self, topic: str) -> list[Endpoint]:
        """Return the publishers of the topic with this full name."""
        return [publisher for publisher in self.publishers if publisher.topic == topic]

    def topics_of(self, kind: str) -> list[str]:
        """Return the topics on which this type is published."""
        return sorted({publisher.topic for publisher in self.publishers if publisher.type == kind})

    def heard_by(self, node: str, kind: str) -> list[str]:
        """Return the topics of this type to which `node` subscribes."""
        return sorted(
            subscription.topic
            for subscription in self.subscriptions
            if (subscription.node, subscription.type) == (node, kind)
        )

    def executors_in(self, namespace: str) -> list[str]:
        """Return the executor nodes of a robot."""
        return [
            publisher.node
            for publisher in self.publishers_of(posixpath.join(namespace, "route_progress"))
        ]

    @property
    def planner(self) -> str:
        """The planner node, if one runs."""
        return self._publisher_ending("/search_status")

    @property
    def graph_builder(self) -> str:
        """The graph builder node, if one runs."""
        return self._publisher_ending("/map_edition")

    @property
    def planned_robots(self) -> list[str]:
        """The namespaces that the planner expects."""
        names = self.parameters.get(self.planner, {}).get("robots")
        return [absolute(str(name)) for name in names] if isinstance(names, list) else []

    @property
    def scan_topics(self) -> list[str]:
        """The topics on which the robots' executors listen for scans."""
        executors = [node for robot in self.robots for node in self.executors_in(robot.namespace)]
        return [topic for node in executors for topic in self.heard_by(node, SCAN)]

    @property
    def follows_slam(self) -> bool:
        """Whether the planner takes its maps from a SLAM node."""
        return self.parameters.get(self.planner, {}).get("slam") is True

    @property
    def explores(self) -> bool:
        """Whether the planner searches with no given map, and so with no graph builder."""
        return self.follows_slam or self.parameters.get(self.planner, {}).get("explore") is True

    @property
    def is_planner_silent(self) -> bool:
        """Whether a planner runs and has not told its parameters."""
        return bool(self.planner) and self.planner not in self.parameters

    def _publisher_ending(self, ending: str) -> str:
        return next(
            (publisher.node for publisher in self.publishers if publisher.topic.endswith(ending)),
            "",
        )


def absolute(name: str) -> str:
    """Return a namespace or topic with one slash before it, and none after."""
    return "/" + name.strip("/")
