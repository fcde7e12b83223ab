"""Whether the planner still hears this robot, and what it has missed while it did not."""

import math
import secrets
from collections import deque

from mgsp_base.pose import Pose

# Metres or radians between two poses of the trail, and how many of them are kept and sent at once.
_TRAIL_STEP, _LONGEST_TRAIL, _BATCH = 0.1, 100_000, 200


class PlannerLink:
    """Numbers the reports. The planner is there while it repeats a number under `timeout` old."""

    def __init__(self, timeout: float) -> None:
        self._timeout = timeout
        # A restarted executor must not take its predecessor's numbers for its own.
        self._serial = secrets.randbits(62)
        self._recent: dict[int, float] = {}
        self._heard_until = -math.inf
        self._trail: deque[Pose] = deque(maxlen=_LONGEST_TRAIL)
        self._sent: deque[tuple[int, Pose]] = deque(maxlen=_LONGEST_TRAIL)

    def is_up(self, now: float) -> bool:
        """Tell whether the planner has heard a recent report."""
        return now - self._heard_until <= self._timeout

    def confirm(self, serial: int) -> bool:
        """Note that the report `serial` was heard. Tell whether no later one is known to be."""
        sent_at = self._recent.get(serial)
        if sent_at is None or sent_at < self._heard_until:
            return False
        self._heard_until = sent_at
        while self._sent and self._sent[0][0] <= serial:
            self._sent.popleft()
        return True

    def forget_trail(self) -> None:
        """Drop the poses that the planner has missed, since they are no proof of a look."""
        self._trail.clear()
        self._sent.clear()

    def next_report(self, now: float, pose: Pose) -> tuple[int, tuple[Pose, ...]]:
        """Return the number of a new report, and the piece of the trail that goes with it."""
        self._serial += 1
        self._recent = {old: at for old, at in self._recent.items() if now - at <= self._timeout}
        self._recent[self._serial] = now
        if not self.is_up(now):
            self._trail.extend(point for _, point in self._sent)
            self._sent.clear()
            moved = not self._trail or math.dist(pose, self._trail[-1]) >= _TRAIL_STEP
            if moved and math.isfinite(self._heard_until):
                self._trail.append(pose)
            return self._serial, ()
        batch = tuple(self._trail.popleft() for _ in range(min(len(self._trail), _BATCH)))
        self._sent.extend((self._serial, point) for point in (*batch, pose))
        return self._serial, batch
