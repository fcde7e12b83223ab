"""A place at which detectors have reported the object, as results list it."""

from enum import Enum
from typing import Any, NamedTuple

from mgsp_base.errors import require_count, require_not_negative
from mgsp_planner.model.robot import as_pose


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

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Find":
        """Return the find that `to_json` was called on."""
        x, y, _ = as_pose((stored["x"], stored["y"]))
        for name in ("number", "sightings"):
            require_count(f"a candidate's {name}", stored[name])
        for time in (stored["time"], stored["decided_at"] or 0):
            require_not_negative("a candidate's time", time)
        return cls(**{name: stored[name] for name in cls._fields})._replace(
            x=x,
            y=y,
            finder=str(stored["finder"]),
            verdict=Verdict(stored["verdict"]),
            is_bearing=bool(stored["is_bearing"]),
        )
