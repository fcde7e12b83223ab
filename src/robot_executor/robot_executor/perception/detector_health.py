"""Judges whether a detector of `vision_msgs` runs, and whether it can ever report the object."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mgsp_base.stopwatch import Stopwatch
from robot_executor.perception.detections import ANY_CLASS, Wanted

_MOST_CLASSES = 100


class DetectorStatus(NamedTuple):
    """The fields of a `ProgressReport` that describe the detector."""

    has_detector: bool = False
    detector_fault: str = ""
    frame_age: float = 0.0
    camera_view: float = 0.0


class DetectorHealth:
    """Follows the arrays of a detector on `topics`, from which `wanted` classes count.

    It has stopped after `timeout` seconds without one. An infinite timeout is for a detector that
    publishes only what it finds, of which nothing is known but that it is connected.
    """

    def __init__(self, wanted: Wanted, timeout: float, topics: str) -> None:
        self._wanted, self._timeout, self._topics = wanted, timeout, topics
        self._stopwatch, self._frame_at = Stopwatch(), -math.inf
        self._classes: set[str] = set()

    @property
    def has_run(self) -> bool:
        """Whether any array has come."""
        return math.isfinite(self._frame_at)

    def note_frame(self, clock: float, classes: Iterable[str]) -> list[str]:
        """Take in an array that came at `clock` with these `classes`, and return the new ones."""
        self._frame_at = self._stopwatch.read(clock)
        new = sorted(set(classes) - self._classes)[: _MOST_CLASSES - len(self._classes)]
        self._classes.update(new)
        return new

    def status(self, clock: float, *, is_connected: bool) -> DetectorStatus:
        """Return how the detector stands at `clock`. It `is_connected` if it has a publisher."""
        age = self._stopwatch.read(clock) - self._frame_at
        if math.isinf(self._timeout):
            age, silence = 0.0, "" if is_connected else f"nobody publishes {self._topics}"
        elif age <= self._timeout:
            silence = ""
        elif math.isinf(age):
            silence = f"its detector has sent nothing on {self._topics}"
        else:
            silence = f"its detector has stopped sending on {self._topics}"
        return DetectorStatus(not silence, silence or self._mismatch(), age)

    def _mismatch(self) -> str:
        """Return why no class can match, if the detector says numbers for words or the reverse."""
        wanted, heard = self._wanted.classes, {name.strip() for name in self._classes} - {""}
        shared_kinds = {name.isdecimal() for name in wanted} & {name.isdecimal() for name in heard}
        if ANY_CLASS in wanted or shared_kinds or not heard:
            return ""
        return (
            f"its detector gives classes such as {min(heard)!r:.40}, and object_class is "
            f"{','.join(sorted(wanted))!r}; give the detector's own class, or its class_names"
        )
