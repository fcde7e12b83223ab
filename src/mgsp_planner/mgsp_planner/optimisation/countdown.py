"""When the threads of a solver must stop."""

import math
import threading
import time
from contextvars import ContextVar

# Setting this event ends every countdown that was started under it, as if its time had run out.
STOP_EARLY: ContextVar[threading.Event | None] = ContextVar("hurry", default=None)


class Countdown:
    """Runs out after `seconds`, if any are given, or when cancelled. Threads may share it.

    One that lies `within` another ends no later than that.
    """

    def __init__(self, seconds: float | None, within: "Countdown | None" = None) -> None:
        self._seconds, self._within = math.inf if seconds is None else seconds, within
        if within is not None:
            self._seconds = min(self._seconds, max(within.seconds_left(), 1e-9))
        self._began = time.monotonic()
        self._cancelled = threading.Event()
        self._stop_early = STOP_EARLY.get() or threading.Event()

    def elapsed(self) -> float:
        """Return the seconds since the start."""
        return time.monotonic() - self._began

    def seconds_left(self) -> float:
        """Return the seconds to go, which are infinite without a limit."""
        return 0.0 if self._stop_early.is_set() else max(self._seconds - self.elapsed(), 0.0)

    def spent(self) -> float:
        """Return the fraction of the time that has passed, which stays 0 without a limit."""
        return 1.0 if self._stop_early.is_set() else self.elapsed() / self._seconds

    def running(self) -> bool:
        """Say whether work may go on."""
        is_wanted = self._within is None or self._within.running()
        return is_wanted and self.spent() < 1 and not self._cancelled.is_set()

    def cancel(self) -> None:
        """Make everybody who asks stop."""
        self._cancelled.set()
