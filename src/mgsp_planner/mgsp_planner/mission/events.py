"""What happens during a mission, as its log and its results tell it."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple

from mgsp_base.pose import point_text
from mgsp_planner.mission.belief.candidate import Candidate
from mgsp_planner.model.find import Verdict

# So many of the latest events are shown while a search runs.
MOST_SHOWN = 200
_MOST_KEPT = 2000

# Takes a robot's name, or "" for the team, and what has happened.
Note = Callable[[str, str], None]


class Event(NamedTuple):
    """What happened to a `robot`, or with no name to the team, at a `time` of the mission."""

    time: float
    robot: str
    text: str

    def __str__(self) -> str:
        return f"{self.robot} {self.text}".strip()


class EventLog:
    """Keeps the `latest` events. Those that are `fresh` go out with the next commands."""

    def __init__(self) -> None:
        self.now = 0.0
        self.latest: deque[Event] = deque(maxlen=_MOST_KEPT)
        self.fresh: list[Event] = []
        self._verdicts: list[Verdict] = []

    def note(self, robot: str, text: str) -> None:
        """Add an event."""
        self.latest.append(Event(self.now, robot, text))
        self.fresh.append(self.latest[-1])

    def follow(self, candidates: Sequence[Candidate], *, quietly: bool = False) -> None:
        """Note what has become of the `candidates` since the last call."""
        before, self._verdicts = self._verdicts, [candidate.verdict for candidate in candidates]
        for index, candidate in enumerate(
            () if quietly or before == self._verdicts else candidates
        ):
            name, place = f"candidate {candidate.number}", point_text(candidate.place)
            if index >= len(before):
                where = f"{'toward' if candidate.is_bearing else 'at'} {place}"
                self.note(candidate.finder, f"has sighted {name} {where}")
            elif candidate.verdict is not before[index]:
                is_open, verdict = candidate.verdict is Verdict.OPEN, candidate.verdict.value
                text = (
                    f"{name} is open again"
                    if is_open
                    else f"{verdict} {name} at {place}{candidate.why}"
                )
                self.note("", text[0].upper() + text[1:])
