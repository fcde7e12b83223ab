"""Listens to the robot's detector, whichever of the usual messages it publishes."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any

from geometry_msgs.msg import PointStamped
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo

from mgsp_base.pose import Point
from mgsp_base.protocol import Sighting
from mgsp_base.ros.subscriptions import subscribe_to_any
from robot_executor.localisation.transform_tree import HISTORY, TransformError, TransformTree
from robot_executor.perception.detections import (
    Detection,
    Wanted,
    of_boxes,
    of_point,
    of_rectangles,
    view_of,
)
from robot_executor.perception.detector_clock import DetectorClock
from robot_executor.perception.detector_health import DetectorHealth, DetectorStatus
from robot_executor.settings import ExecutorSettings

OWN_TOPIC = "sighting"
# So many detections wait for the transforms of their time, each for so many seconds.
_WAITING, _PATIENCE = 200, 1.0
_NO_POINT = "a box needs a finite centre, and a rectangle needs camera_info"


class DetectionListener:
    """Hears the topics that each `parameter` names."""

    def __init__(
        self,
        node: Node,
        parameter: Callable[[str, Any], Any],
        tree: TransformTree,
        map_frame: str,
        settings: ExecutorSettings,
    ) -> None:
        self._loss, self._lack, self._clock = "", "", DetectorClock()
        self._node, self._tree, self._map_frame = node, tree, map_frame
        # When each came, and whether it is of the robot's own detector.
        self._waiting: deque[tuple[float, Detection, bool]] = deque(maxlen=_WAITING)
        self._camera: CameraInfo | None = None
        classes, names = (str(parameter(name, "")) for name in ("object_class", "class_names"))
        self._wanted = Wanted.of(classes, settings.min_score, names)
        topics = [
            str(parameter(f"{name}_topic", name))
            for name in ("detections_2d", "detections_3d", "camera_info")
        ]
        self._array_topics = [node.resolve_topic_name(topic) for topic in topics[:2]]
        self._point_topic = node.resolve_topic_name(OWN_TOPIC)
        self._health = DetectorHealth(
            self._wanted, settings.detector_timeout, " or ".join(self._array_topics)
        )
        subscribe_to_any(node, PointStamped, OWN_TOPIC, self._on_own_point, 10, eager=True)
        if self._wanted.classes:
            self._subscribe(*topics)

    @property
    def trouble(self) -> str:
        """Why sightings would be lost or misplaced, if they would."""
        if self._loss or not (skew := self._clock.skew):
            return self._loss
        return (
            f"detections are stamped {-skew:+.1f} s from this node's clock, and so are placed by "
            "when they arrive; check the camera's clock"
        )

    def status(self) -> DetectorStatus:
        """Return how the robot's own detector stands. One that gives points need only be there."""
        publishers = self._node.count_publishers
        has_points = publishers(self._point_topic) > 0
        has_arrays = any(map(publishers, self._array_topics))
        if not self._wanted.classes or (has_points and not (has_arrays or self._health.has_run)):
            return DetectorStatus(has_detector=has_points)
        status = self._health.status(self._seconds(), is_connected=has_arrays)
        return status._replace(
            detector_fault=self._lack or status.detector_fault,
            camera_view=view_of(self._camera) if self._camera else 0.0,
        )

    def add_shared(self, message: PointStamped) -> None:
        """Take a point from a topic on which any robot's detector may report."""
        self._waiting.append((self._seconds(), of_point(message), False))

    def take(self, position: Point) -> list[Sighting]:
        """Return the sightings of a robot at `position` that can be placed, or never will be."""
        now, sightings = self._seconds(), []
        for _ in range(len(self._waiting)):
            heard_at, detection, is_own = entry = self._waiting.popleft()
            try:
                sighting, cause = detection.placed(self._tree, self._map_frame), _NO_POINT
            except TransformError as error:
                if 0 <= now - heard_at < _PATIENCE:
                    self._waiting.append(entry)
                    continue
                sighting, cause = Sighting(), str(error)
            if sighting != Sighting():
                self._loss = ""
                sighting = sighting._replace(
                    origin=sighting.origin or (position if is_own else None)
                )
            elif is_own:
                self._loss = f"a detection in {detection.frame!r} has no place: {cause}"
            made_at = detection.stamp if 0 <= now - detection.stamp <= HISTORY else heard_at
            sightings.append(sighting._replace(age=max(now - made_at, 0.0), is_raw=is_own))
        return sightings

    def _subscribe(self, rectangles: str, boxes: str, camera: str) -> None:
        node = self._node
        try:
            from vision_msgs.msg import Detection2DArray, Detection3DArray
        except ImportError:
            self._lack = "object_class needs the package vision_msgs; install it"
            return
        subscribe_to_any(node, Detection2DArray, rectangles, self._on_rectangles, 10)
        subscribe_to_any(node, Detection3DArray, boxes, self._on_boxes, 10)
        node.create_subscription(CameraInfo, camera, self._on_camera, qos_profile_sensor_data)

    def _seconds(self) -> float:
        return self._node.get_clock().now().nanoseconds / 1e9

    def _keep(self, message: Any, detections: Iterable[Detection]) -> None:
        """Take in a `message` of the robot's own detector, which may have no `detections`."""
        now, stamp = self._seconds(), message.header.stamp
        self._clock.note(stamp.sec + stamp.nanosec / 1e9, now)
        for detection in detections:
            timed = detection._replace(stamp=now) if self._clock.skew else detection
            self._waiting.append((now, timed, True))

    def _on_own_point(self, message: PointStamped) -> None:
        self._keep(message, [of_point(message)])

    def _on_camera(self, message: CameraInfo) -> None:
        self._camera = message

    def _on_rectangles(self, message: Any) -> None:
        self._note_frame(message)
        self._keep(message, of_rectangles(message, self._wanted, self._camera))

    def _on_boxes(self, message: Any) -> None:
        self._note_frame(message)
        self._keep(message, of_boxes(message, self._wanted))

    def _note_frame(self, message: Any) -> None:
        """Name each class once, since some detectors give numbers where others give words."""
        results = (result for detection in message.detections for result in detection.results)
        classes = (result.hypothesis.class_id for result in results)
        for name in self._health.note_frame(self._seconds(), classes):
            wanted = ", ".join(sorted(self._wanted.classes))
            self._node.get_logger().info(f"Detected the class {name!r:.60}; wanted is {wanted}")
