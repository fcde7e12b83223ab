"""Puts what a detector reports on the map, by the message's own frame and stamp.

Messages are read by their fields, so they may come from ROS or from a bag.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from mgsp_base.protocol import Sighting
from robot_executor.localisation.transform_tree import TransformTree, Vector

ANY_CLASS = "any"
# Metres: the rounding of single precision, which no measured distance comes within by chance.
_UNIT_LENGTH = 1e-6


class Detection(NamedTuple):
    """A `point` in a `frame` at a `stamp`. If it `is_bearing`, only its direction is known."""

    frame: str
    stamp: float
    point: Vector
    is_bearing: bool = False

    def placed(self, tree: TransformTree, map_frame: str) -> Sighting:
        """Return it as a sighting, or raise a `TransformError`. A stamp of 0 is the latest.

        One that is in the map's frame already has no origin.
        """
        if not all(map(math.isfinite, self.point)):
            return Sighting()
        if self.frame.lstrip("/") in ("", map_frame.lstrip("/")) and not self.is_bearing:
            return Sighting(place=self.point[:2])
        pose = tree.lookup(map_frame, self.frame, self.stamp or None)
        (x, y), (at_x, at_y, _) = pose.position, pose.apply(self.point)
        # A detector with no depth gives a vector of length 1.
        if self.is_bearing or math.isclose(math.hypot(*self.point), 1, abs_tol=_UNIT_LENGTH):
            return Sighting((x, y), bearing=math.atan2(at_y - y, at_x - x))
        return Sighting((x, y), (at_x, at_y))


class Wanted(NamedTuple):
    """Detections count if they have one of the `classes`, in lower case, with a `least_score`."""

    classes: frozenset[str]
    least_score: float

    @classmethod
    def of(cls, classes: str, least_score: float, class_names: str = "") -> "Wanted":
        """Return what is wanted, of `classes` that are parted by commas.

        With the detector's `class_names`, from number 0 on, a name and its number mean the same.
        """
        wanted = {name.strip().lower() for name in classes.split(",")} - {""}
        for number, name in enumerate(class_names.lower().split(",")):
            if name.strip() and wanted & (synonyms := {str(number), name.strip()}):
                wanted |= synonyms
        return cls(frozenset(wanted), least_score)

    def result_of(self, detection: Any) -> Any:
        """Return the hypothesis for which a Detection2D or a Detection3D counts, or None."""
        for result in detection.results:
            is_wanted = {ANY_CLASS, result.hypothesis.class_id.strip().lower()} & self.classes
            if is_wanted and result.hypothesis.score >= self.least_score:
                return result
        return None


def of_point(message: Any) -> Detection:
    """Return the detection in a PointStamped."""
    return Detection(*_header_of(message, message), _vector(message.point))


def of_boxes(message: Any, wanted: Wanted) -> Iterator[Detection]:
    """Yield the `wanted` detections in a Detection3DArray."""
    for detection in message.detections:
        if (result := wanted.result_of(detection)) is not None:
            # Detectors fill in the box, or the pose of the hypothesis, or both. The pose comes
            # first, since depthai-ros gives that in metres and the box in pixels.
            points = _vector(result.pose.pose.position), _vector(detection.bbox.center.position)
            point = next((point for point in points if any(point)), (math.nan,) * 3)
            yield Detection(*_header_of(detection, message), point)


def of_rectangles(message: Any, wanted: Wanted, camera: Any) -> Iterator[Detection]:
    """Yield the `wanted` detections in a Detection2DArray, by a CameraInfo if there is one."""
    for detection in message.detections:
        if wanted.result_of(detection) is not None:
            (frame, stamp), pixel = _header_of(detection, message), detection.bbox.center.position
            ray = math.nan, math.nan, 1.0
            if camera is not None and camera.k[0] and camera.k[4]:
                focal_x, _, centre_x, _, focal_y, centre_y = map(float, camera.k[:6])
                ray = (pixel.x - centre_x) / focal_x, (pixel.y - centre_y) / focal_y, 1.0
                frame = frame or camera.header.frame_id
            yield Detection(frame, stamp, ray, is_bearing=True)


def view_of(camera: Any) -> float:
    """Return the radians that a CameraInfo sees evenly to both sides, or 0 if it does not say."""
    focal, centre = float(camera.k[0]), float(camera.k[2])
    half_width = min(centre, camera.width - centre)
    return 2 * math.atan(half_width / focal) if focal > 0 and half_width > 0 else 0.0


def _header_of(detection: Any, array: Any) -> tuple[str, float]:
    """Return the frame and the stamp of a detection, or where it has none, those of its array."""
    own, shared = (
        message.header.stamp.sec + message.header.stamp.nanosec / 1e9
        for message in (detection, array)
    )
    return detection.header.frame_id or array.header.frame_id, own or shared


def _vector(point: Any) -> Vector:
    return float(point.x), float(point.y), float(point.z)
