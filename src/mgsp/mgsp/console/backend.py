"""What the console's server needs of whatever it shows."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from mgsp.console.arguments import Arguments
from mgsp.console.board import Board

# The planner's services, which every back end offers as commands, and what is said if one is taken.
OPERATIONS = {
    "pause": "The planner has paused the search.",
    "resume": "The planner has resumed the search.",
    "cancel": "The planner has cancelled the search.",
    "go_home": "The planner sends the robots home.",
    "take_out": "The planner has taken the robot out.",
    "put_back": "The planner has put the robot back.",
    "hint": "The planner has taken the hint.",
    "confirm": "The planner has confirmed the candidate.",
    "reject": "The planner has rejected the candidate.",
}


class Download(NamedTuple):
    """A file for the browser to save."""

    name: str
    content: bytes


class Backend(Protocol):
    """Keeps a `board` up to date, and offers `commands` and `files` by name.

    Any thread may call these, and they may take a while. A command returns a sentence on what it
    has done. Both raise an `InputError` that says why not.
    """

    @property
    def board(self) -> Board: ...

    @property
    def commands(self) -> Mapping[str, Callable[[Arguments], str]]: ...

    @property
    def files(self) -> Mapping[str, Callable[[], Download]]: ...
