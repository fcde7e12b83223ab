"""Hears the detector, and knows whether there has been one."""

from collections.abc import Callable, Mapping

from geometry_msgs.msg import PointStamped

from mgsp_base.protocol import ProgressReport
from mgsp_base.ros.runtime import AsyncNode
from mgsp_base.ros.subscriptions import subscribe_to_any

_TOPIC, _TYPE = "object_found", "geometry_msgs/msg/PointStamped"
# Real seconds between two looks at who publishes.
_PERIOD = 0.5


class DetectorWatch:
    """Passes each sighting to `on_sighting`, whatever its quality of service."""

    def __init__(self, node: AsyncNode, on_sighting: Callable[[PointStamped], None]) -> None:
        self._node, self._topic = node, node.resolve_topic_name(_TOPIC)
        self._was_connected = False
        # Why some publisher on the topic cannot be heard.
        self.mismatch = ""
        subscribe_to_any(node, PointStamped, _TOPIC, on_sighting, 10, eager=True)
        node.create_wall_timer(_PERIOD, self._look)

    def absence(self, reports: Mapping[str, ProgressReport]) -> str:
        """Return a warning if a robot has had no detector since `restart`, or else ""."""
        blind = [name for name, report in reports.items() if not report.has_detector]
        if self._was_connected or (reports and not blind):
            return ""
        if len(blind) < len(reports):
            return f"no detector was ever connected to {', '.join(blind)}, whose looks counted"
        return f"no detector was ever connected to {self._topic}, so nothing could be found"

    def restart(self) -> None:
        """Forget the detectors that have gone, as a new search begins."""
        self._was_connected = False
        self._look()

    def _look(self) -> None:
        self.mismatch = ""
        for it in self._node.get_publishers_info_by_topic(self._topic):
            if it.topic_type == _TYPE:
                self._was_connected = True
            else:
                self.mismatch = (
                    f"{it.node_name} publishes {it.topic_type} on {self._topic}, which is never "
                    f"heard; publish {_TYPE}"
                )
