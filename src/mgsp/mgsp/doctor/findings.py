"""What a check has to say."""

from enum import Enum
from typing import NamedTuple


class Level(Enum):
    """How a check came out, in the word that is shown. Only a fault fails the command."""

    OK = "ok"
    SKIPPED = "skipped"
    WARNING = "warning"
    FAULT = "FAULT"


class Finding(NamedTuple):
    """What was seen of a subject, and what to do about it."""

    level: Level
    subject: str
    message: str
    advice: str = ""
