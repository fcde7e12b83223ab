"""A drive past an object, and what a user says of it."""

import math
from typing import NamedTuple

from graph_builder.kernels import Floats

# Seconds. Nobody knows what happened during a longer gap between two poses, or two frames.
LONGEST_GAP = 2.5


class DriveOptions(NamedTuple):
    """How to read a drive, in the words of `mgsp calibrate`. Angles are in radians."""

    field_of_view: float | None
    camera_yaw: float | None
    object_class: str | None
    min_score: float
    detections_topic: str | None
    pose_topic: str | None
    tf_topic: str | None
    map_frame: str
    base_frame: str
    time_by: str | None
    always_on: bool

    @property
    def is_all_round(self) -> bool:
        """Whether the sensor is taken to see in every direction."""
        return self.field_of_view is None or self.field_of_view >= math.tau


class Drive(NamedTuple):
    """A robot drove a `track` of rows of (time, x, y, the heading of its sensor), on the map.

    Its detector reported the object at the `times` and `places`, which are NaN where it gave none.
    It published at the `messages`, and if it `reports_misses`, it did so whenever it ran.
    """

    track: Floats
    times: Floats
    places: Floats
    messages: Floats
    reports_misses: bool = True
    has_yaw: bool = True
    is_camera: bool = False
