"""For how long a robot has looked from each pose that it reports."""

import math

from mgsp_base.pose import Pose
from mgsp_base.protocol import ProgressReport

# Seconds. Nobody knows where a robot was during a longer gap between two reports.
_LONGEST_GAP = 1.0
# A robot that moves by less than so many metres or radians stands, and its looks last this long.
_STANDING, _STANDING_LOOK = 0.01, 0.5
# Metres between two poses of a trail, at the least.
_TRAIL_STEP = 0.1


class LookTimer:
    """Shares out the time of a robot of this `speed` among its looks, and no more than that."""

    def __init__(self, speed: float) -> None:
        self._trail_look = _TRAIL_STEP / speed
        self._since_look = self._unheard = 0.0
        self._last_look: Pose | None = None

    def add(self, report: ProgressReport, seconds: float) -> None:
        """Note that a report has come so many `seconds` after the last."""
        if report.is_in_doubt:
            self._since_look = 0.0
        elif seconds <= _LONGEST_GAP:
            self._since_look = min(self._since_look + seconds, _LONGEST_GAP)
        else:
            self._unheard = seconds

    def take_for_trail(self) -> float:
        """Return the seconds of a look from where the robot was while nobody heard it."""
        seconds = min(self._trail_look, self._unheard)
        self._unheard -= seconds
        return seconds

    def take(self, pose: Pose) -> float:
        """Return the seconds of a look from the reported `pose`, or 0 if it is to last longer."""
        stands = self._last_look is not None and math.dist(pose, self._last_look) < _STANDING
        if stands and self._since_look < _STANDING_LOOK:
            return 0.0
        seconds, self._since_look, self._last_look = self._since_look, 0.0, pose
        return seconds
