"""A place at which detectors have reported the object, as results list it."""

from enum import Enum
from typing import Any, NamedTuple


class Verdict(str, Enum):
    """What has become of a candidate."""

    OPEN = "open"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"


class Find(NamedTuple):
    """The candidate of this `number` is at `x` and `y`, unless it `is_bearing` only.

    The `finder` first reported it at `time`. It has had so many `sightings`, and got its `verdict`
    at `decided_at`. Times are seconds since the robots set off.
    """

    number: int
    x: float
    y: float
    time: float
    finder: str
    verdict: Verdict
    decided_at: float | None
    sightings: int
    is_bearing: bool

    def to_json(self) -> dict[str, Any]:
        """Return the find as plain data."""
        return self._asdict() | {"verdict": self.verdict.value}
