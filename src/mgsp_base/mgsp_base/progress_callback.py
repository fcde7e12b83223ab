"""How long work tells its caller where it is."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The `stage` in words, the fraction of it that is `done`, and the best `cost` so far."""

    stage: str
    done: float
    cost: float | None = None


OnProgress = Callable[[Progress], None]


def ignore_progress(progress: Progress) -> None:
    """Listen to nothing; the default wherever progress is reported."""
