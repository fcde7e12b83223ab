"""What happens during a mission, as its log and its results tell it."""

from typing import NamedTuple

# So many of the latest events are shown while a search runs.
MOST_SHOWN = 200


class Event(NamedTuple):
    """What happened to a `robot`, or with no name to the team, at a `time` of the mission."""

    time: float
    robot: str
    text: str

    def __str__(self) -> str:
        return f"{self.robot} {self.text}".strip()
