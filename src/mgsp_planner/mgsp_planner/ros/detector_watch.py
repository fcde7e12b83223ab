"""Hears the detector that robots share, and judges whether each robot has one."""

from collections.abc import Callable

from geometry_msgs.msg import PointStamped

from mgsp_base.protocol import ProgressReport
from mgsp_base.ros.runtime import AsyncNode
from mgsp_base.ros.subscriptions import subscribe_to_any

_TOPIC, _TYPE = "object_found", "geometry_msgs/msg/PointStamped"
# Real seconds between two looks at who publishes.
_PERIOD = 0.5

DETECTOR_PARAMETERS = {"require_detector": True}


class DetectorWatch:
    """Passes each sighting to `on_sighting`, whatever its quality of service."""

    def __init__(self, node: AsyncNode, on_sighting: Callable[[PointStamped], None]) -> None:
        self._node, self._topic = node, node.resolve_topic_name(_TOPIC)
        self._is_connected = False
        # Why some publisher on the topic cannot be heard.
        self.mismatch = ""
        subscribe_to_any(node, PointStamped, _TOPIC, on_sighting, 10, eager=True)
        node.create_wall_timer(_PERIOD, self._look)

    def judged(self, report: ProgressReport) -> ProgressReport:
        """Return `report` with the detector's fault as the mission is to take it."""
        if self._node.parameter("require_detector") is False:
            return report._replace(detector_fault="", frame_age=0.0)
        if report.has_detector or report.detector_fault or self._has_publisher():
            return report
        return report._replace(
            detector_fault=f"it has no detector and nobody publishes {self._topic}; connect one, "
            "or set require_detector to false"
        )

    def _has_publisher(self) -> bool:
        """One that has only just come must not cost a robot its route."""
        if not self._is_connected and self._node.count_publishers(self._topic):
            self._look()
        return self._is_connected

    def _look(self) -> None:
        self._is_connected, self.mismatch = False, ""
        for publisher in self._node.get_publishers_info_by_topic(self._topic):
            if publisher.topic_type == _TYPE:
                self._is_connected = True
            else:
                self.mismatch = (
                    f"{publisher.node_name} publishes {publisher.topic_type} on {self._topic}, "
                    f"which is never heard; publish {_TYPE}"
                )
