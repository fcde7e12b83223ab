"""Listens to the robot's lidar, and places each scan by its own frame and stamp."""

from collections import deque

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan

from mgsp_base.pose import Point
from mgsp_base.scan import Scan, require_scan
from robot_executor.localisation.transform_tree import TransformError, TransformTree
from robot_executor.perception.lidar import LidarSettings
from robot_executor.perception.scan_thinning import Sweep, thinned

# So many scans wait for the transforms of their time.
_WAITING = 30
# Seconds. A longer sweep is a driver's slip, such as milliseconds for seconds.
_LONGEST_SWEEP = 1.0


class ScanListener:
    """Hears `topic`, unless that is `none`. `trouble` says why the latest scan was of no use."""

    def __init__(
        self, node: Node, topic: str, tree: TransformTree, map_frame: str, lidar: LidarSettings
    ) -> None:
        self._tree, self._map_frame, self._lidar = tree, map_frame, lidar
        self._waiting: deque[LaserScan] = deque(maxlen=_WAITING)
        self.trouble = "scan_topic is none"
        if topic != "none":
            node.create_subscription(LaserScan, topic, self._keep, qos_profile_sensor_data)
            self.trouble = f"none has come on {node.resolve_topic_name(topic)}"

    def take(self, position: Point) -> Scan | None:
        """Return the newest scan that can be placed near the robot's `position`, and only once."""
        for index in reversed(range(len(self._waiting))):
            message, scan = self._waiting[index], None
            try:
                placed = self._placed(message)
                require_scan(placed, position)
                scan = placed
            except TransformError as error:
                self.trouble = f"one in the frame {message.header.frame_id!r} has no place: {error}"
                continue
            except ValueError as error:
                self.trouble = f"one in the frame {message.header.frame_id!r} is unsound: {error}"
            for _ in range(index + 1):
                self._waiting.popleft()
            return scan
        return None

    def _keep(self, message: LaserScan) -> None:
        self._waiting.append(message)

    def _placed(self, message: LaserScan) -> Scan:
        began, frame = (
            message.header.stamp.sec + message.header.stamp.nanosec / 1e9,
            message.header.frame_id,
        )
        lasted = message.time_increment * (len(message.ranges) - 1)
        ended = began + lasted if abs(lasted) <= _LONGEST_SWEEP else began
        last, first = (
            self._tree.lookup(self._map_frame, frame, moment) for moment in (ended, began)
        )
        sweep = Sweep(*(getattr(message, name) for name in Sweep._fields))
        return thinned(sweep, first, last, self._lidar)
