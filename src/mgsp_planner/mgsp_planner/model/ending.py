"""How a search ends: an outcome, and the codes and words for why it is incomplete."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple


class Outcome(str, Enum):
    """How a search ended."""

    FOUND = "found"
    EXHAUSTED = "exhausted"
    INCOMPLETE = "incomplete"


class Cause(str, Enum):
    """Why a search is incomplete. The values are the codes in messages and files."""

    CANCELLED = "cancelled"
    TIME_LIMIT = "time_limit"
    PLANNING_FAILED = "planning_failed"
    NO_ROBOT_WORKING = "no_robot_working"
    NO_PROGRESS = "no_progress"
    OUT_OF_SIGHT = "out_of_sight"
    ROBOT_OUT = "robot_out"
    BLOCKED = "blocked"
    JAMMED = "jammed"
    RANGE_LIMIT = "range_limit"
    LOOKS_FAILED = "looks_failed"
    SHUT_OFF = "shut_off"
    NARROW_BY_SCANS = "narrow_by_scans"
    NARROW_FOR_POSE_ERROR = "narrow_for_pose_error"
    CHECKPOINT_CUT_OFF = "checkpoint_cut_off"
    OPEN_CANDIDATE = "open_candidate"
    UNPLACED_SIGHTING = "unplaced_sighting"

    def of(self, **details: object) -> "Reason":
        """Return this cause with its `details` put into words."""
        return Reason(self, _WORDS[self].format(**details))


_WORDS = {
    Cause.CANCELLED: "the operator cancelled it",
    Cause.TIME_LIMIT: "its time of {seconds:g} s is over",
    Cause.PLANNING_FAILED: "planning failed; the planner's log says why",
    Cause.NO_ROBOT_WORKING: "no robot is working",
    Cause.NO_PROGRESS: "plan after plan has shown the robots nothing new",
    Cause.OUT_OF_SIGHT: "no robot gets to see the rest",
    Cause.ROBOT_OUT: "{robot} is {status}",
    Cause.BLOCKED: "a way is blocked",
    Cause.JAMMED: "{robot} cannot get past the others",
    Cause.RANGE_LIMIT: "{robot} has {metres:.1f} m of range left",
    Cause.LOOKS_FAILED: "some places take a more exact position",
    Cause.SHUT_OFF: "something that the map lacks shuts off about {area:.0f} m² round {place}",
    Cause.NARROW_BY_SCANS: "the way to {place} is only just too narrow by the scans",
    Cause.NARROW_FOR_POSE_ERROR: (
        "{share:.1%} of the search is behind gaps too narrow for a pose error of {error:g} m"
    ),
    Cause.CHECKPOINT_CUT_OFF: "{robot} cannot get past {blocker} to checkpoint {number} at {place}",
    Cause.OPEN_CANDIDATE: "candidate {number} at {place} is neither confirmed nor rejected",
    Cause.UNPLACED_SIGHTING: "a sighting at {time:.0f} s has no place on the map",
}


class Reason(NamedTuple):
    """A `cause`, and the `text` that gives its details."""

    cause: Cause
    text: str


class Ending(NamedTuple):
    """An `outcome`. An incomplete one has `causes`, the main one first, and their `text`."""

    outcome: Outcome
    causes: tuple[Cause, ...] = ()
    text: str = ""

    @classmethod
    def without_a_find(cls, reasons: Sequence[Reason]) -> "Ending":
        """Return the ending of a search that is incomplete for these `reasons`, if it has any."""
        outcome = Outcome.INCOMPLETE if reasons else Outcome.EXHAUSTED
        causes = tuple(dict.fromkeys(cause for cause, _ in reasons))
        return cls(outcome, causes, "; ".join(dict.fromkeys(text for _, text in reasons)))

    @property
    def codes(self) -> list[str]:
        """The causes as messages and files have them."""
        return [cause.value for cause in self.causes]
