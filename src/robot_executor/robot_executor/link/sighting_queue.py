"""A robot's sightings, from when its detector makes them until the planner has heard them."""

import math
import secrets
from collections import deque
from itertools import islice

from mgsp_base.protocol import Sighting

# A sighting within so many seconds of another, and so many metres or radians, only repeats it.
_PERIOD, _SAME_PLACE, _SAME_BEARING = 0.3, 0.3, 0.1
# So many are kept, and so many go into one report.
_MOST, _BATCH = 5000, 20


class SightingQueue:
    """Numbers the sightings, and offers the oldest for each report."""

    def __init__(self) -> None:
        # A restarted executor must not take its predecessor's numbers for its own.
        self._number = secrets.randbits(62)
        self._waiting: deque[tuple[float, Sighting]] = deque(maxlen=_MOST)
        self._latest: deque[tuple[float, Sighting]] = deque(maxlen=_BATCH)
        # The serial of each report that had some, and the number of its last.
        self._offered: deque[tuple[int, int]] = deque(maxlen=_MOST)

    def add(self, now: float, sighting: Sighting) -> None:
        """Keep a sighting that is as old as it says, unless it repeats another."""
        if any(
            now - at < _PERIOD and _are_alike(earlier, sighting) for at, earlier in self._latest
        ):
            return
        self._number += 1
        self._latest.append((now, sighting))
        self._waiting.append((now - sighting.age, sighting._replace(number=self._number)))

    def offer(self, now: float, serial: int) -> tuple[Sighting, ...]:
        """Return the sightings for the report with this `serial`."""
        batch = tuple(
            sighting._replace(age=now - at) for at, sighting in islice(self._waiting, _BATCH)
        )
        if batch:
            self._offered.append((serial, batch[-1].number))
        return batch

    def confirm(self, serial: int) -> None:
        """Drop the sightings of the report with this `serial`, which has been heard."""
        while self._offered and self._offered[0][0] <= serial:
            offered_in, last = self._offered.popleft()
            while offered_in == serial and self._waiting and self._waiting[0][1].number <= last:
                self._waiting.popleft()


def _are_alike(one: Sighting, other: Sighting) -> bool:
    if one.is_raw != other.is_raw:
        return False
    if one.place is not None and other.place is not None:
        return math.dist(one.place, other.place) < _SAME_PLACE
    if one.bearing is not None and other.bearing is not None:
        return abs(math.remainder(one.bearing - other.bearing, math.tau)) < _SAME_BEARING
    return (one.place, one.bearing) == (other.place, other.bearing)
