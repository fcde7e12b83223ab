"""Decides when an executor's trouble is worth a warning in the log."""

from enum import IntEnum
from typing import NamedTuple

# In diagnoses, of which there is one a second. Several Nav2s on one computer take over a minute
# to start.
START_UP_GRACE = 120
# A trouble is logged once it has lasted this many diagnoses, and again after so many more.
LOG_AFTER, LOG_EVERY = 5, 30


class Requirement(IntEnum):
    """What an executor needs, in the order in which it is checked."""

    CLOCK = 0
    POSE = 1
    SYNCHRONY = 2
    NAVIGATION = 3
    DETECTOR = 4
    SIGHTINGS = 5


class Trouble(NamedTuple):
    """The first need that is not met, and what to do about it."""

    requirement: Requirement
    message: str


class TroubleFilter:
    """Keeps quiet about what is merely not there yet, while the robot's other nodes start."""

    def __init__(self) -> None:
        self._diagnoses = self._lasted = self._most_met = 0
        self._lacking: Requirement | None = None

    def should_warn(self, trouble: Trouble | None, has_route: bool) -> bool:
        """Take note of a diagnosis, and tell whether to log it."""
        self._diagnoses += 1
        self._most_met = max(self._most_met, trouble.requirement if trouble else len(Requirement))
        matters = trouble is not None and (
            has_route
            or self._diagnoses > START_UP_GRACE
            or trouble.requirement < self._most_met
            # No wait mends a wrong clock, or sightings that cannot be placed.
            or trouble.requirement in (Requirement.SYNCHRONY, Requirement.SIGHTINGS)
        )
        lacking = trouble.requirement if trouble and matters else None
        self._lasted = self._lasted + 1 if lacking is self._lacking else 1
        self._lacking = lacking
        return matters and self._lasted % LOG_EVERY == LOG_AFTER
