"""When the threads of a solver must stop."""

import threading
import time


class Countdown:
    """Runs out after `seconds`, if any are given, or when cancelled. Threads may share it."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = seconds
        self._began = time.monotonic()
        self._cancelled = threading.Event()

    def spent(self) -> float:
        """Return the share of the time that has passed, which stays 0 without a limit."""
        return 0.0 if self._seconds is None else (time.monotonic() - self._began) / self._seconds

    def running(self) -> bool:
        """Say whether work may go on."""
        return self.spent() < 1 and not self._cancelled.is_set()

    def cancel(self) -> None:
        """Make everybody who asks stop."""
        self._cancelled.set()
