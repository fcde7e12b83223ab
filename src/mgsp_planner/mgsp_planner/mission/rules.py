"""The settings of a mission, and the ways in which it can stand and end."""

from dataclasses import dataclass
from enum import Enum

from graph_builder.errors import InputError, require_not_negative, require_positive
from mgsp_planner.settings import Settings

# Metres. Half of the gap must be more than a manoeuvre squeezes by.
_LEAST_GAP = 0.12
# Metres. A robot that is quite lost would otherwise bring the whole team to a stand.
_LARGEST_REPORTED_ERROR = 0.25


class Outcome(str, Enum):
    """How a search ended."""

    FOUND = "found"
    EXHAUSTED = "exhausted"
    INCOMPLETE = "incomplete"


class Phase(str, Enum):
    """What the team is doing."""

    SEARCHING = "searching"
    GOING_HOME = "going home"
    STANDING = "standing"


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Lengths are in metres, and times in seconds on the robots' clock."""

    # The probability that must really have been seen for the search to be exhausted.
    coverage: float = Settings.coverage
    # The room between two robots' discs.
    gap: float = 0.2
    # How far a pose may be off, unless its robot's localisation says that it is more.
    pose_error: float = 0.0
    # Without a report for this long, a robot's share goes to the others.
    silence: float = 3.0
    # How long the search waits for a missing robot when nobody else can see the rest.
    wait_for_robots: float = 60.0
    seed: int = 0

    def __post_init__(self) -> None:
        Settings(coverage=self.coverage, seed=self.seed)
        require_positive("the gap", self.gap)
        if self.gap < _LEAST_GAP:
            raise InputError(f"the gap is {self.gap:g}; give {_LEAST_GAP:g} m or more")
        require_not_negative("the pose error", self.pose_error)
        require_positive("the silence", self.silence)
        require_not_negative("the wait for robots", self.wait_for_robots)

    def berth(self, radius: float, reported_error: float) -> float:
        """Return a robot's part of the distance between its centre and another's."""
        error = max(self.pose_error, min(reported_error, _LARGEST_REPORTED_ERROR))
        return radius + self.gap / 2 + error
