"""The `recorder` node: writes a search to a rosbag2, for `mgsp evaluate` or to be played back."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any, Final, cast

from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PointStamped, PoseStamped
from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as PathMessage
from rclpy.qos import QoSProfile
from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import Writer, WriterError
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Writer
from rosbags.typesys import Stores, get_typestore
from std_msgs.msg import String

from mgsp_base.errors import InputError
from mgsp_base.ros.qos import LATCHED
from mgsp_base.ros.runtime import AsyncNode, Finding, run_node
from mgsp_base.ros.subscriptions import subscribe_to_any
from mgsp_planner.model.search_description import DESCRIPTION_TOPIC, POSE_TOPIC
from mgsp_planner.ros.team_parameters import TEAM_PARAMETERS, robot_names, topic_of

# The older of the two versions of the format that the library writes.
_BAG_VERSION: Final = 8
_COMMIT_PERIOD = 2.0


class RecorderNode(AsyncNode):
    """Records to the new folder `bag` until it is interrupted."""

    def __init__(self) -> None:
        super().__init__("recorder", {"bag": "", "robots": TEAM_PARAMETERS["robots"]})
        self._open, self.is_ready = ExitStack(), True
        self._finding = Finding(DiagnosticStatus.OK, "Recording")
        try:
            self._record()
        except (InputError, WriterError, OSError) as error:
            self._finding = Finding(DiagnosticStatus.ERROR, f"Nothing is recorded: {error}")
            self.get_logger().error(self._finding.message)

    def diagnose(self) -> dict[str, Finding]:
        """Say whether anything is being recorded."""
        return {"": self._finding}

    def shut_down(self, deliberately: bool) -> None:
        """Finish the bag."""
        self._open.close()

    def _record(self) -> None:
        topics: list[tuple[str, Any, QoSProfile]] = [
            (DESCRIPTION_TOPIC, String, LATCHED),
            ("seen", OccupancyGrid, LATCHED),
            ("object_found", PointStamped, QoSProfile(depth=10)),
        ]
        for robot in robot_names(self):
            topics.append((topic_of(robot, POSE_TOPIC), PoseStamped, QoSProfile(depth=100)))
            topics.append((topic_of(robot, "route_path"), PathMessage, LATCHED))
        folder = Path(str(self.parameter("bag"))).expanduser()
        if folder.exists():
            raise InputError(f"{folder} exists; give the name of a new folder")
        writer = self._open.enter_context(Writer(folder, version=_BAG_VERSION))
        types = get_typestore(Stores.ROS2_JAZZY)
        for topic, kind, quality in topics:
            name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
            connection = writer.add_connection(
                self.resolve_topic_name(topic),
                name,
                typestore=types,
                offered_qos_profiles=[_stored(quality)],
            )
            write = partial(self._write, partial(writer.write, connection))
            latched = quality is LATCHED
            subscribe_to_any(self, kind, topic, write, quality.depth, latched=latched, raw=True)
        # The library commits only as it closes, so a recorder that is killed would leave nothing.
        self.create_wall_timer(_COMMIT_PERIOD, cast(Sqlite3Writer, writer.storage).conn.commit)

    def _write(self, write: Callable[[int, bytes], None], raw: bytes) -> None:
        write(self.get_clock().now().nanoseconds, raw)


def _stored(quality: QoSProfile) -> Qos:
    """Return `quality` as a bag holds it, so that `ros2 bag play` latches what was latched."""
    unlimited = QosTime(0, 0)
    return Qos(
        history=QosHistory[quality.history.name],
        depth=quality.depth,
        reliability=QosReliability[quality.reliability.name],
        durability=QosDurability[quality.durability.name],
        deadline=unlimited,
        lifespan=unlimited,
        liveliness=QosLiveliness.AUTOMATIC,
        liveliness_lease_duration=unlimited,
        avoid_ros_namespace_conventions=False,
    )


def main() -> None:
    """Run the node until it is interrupted."""
    run_node(RecorderNode)
