"""Seconds that never run backwards, from a clock that may."""

# Seconds. Two publishers of one simulated clock disagree by less, and no tick is longer.
JITTER, _LEAP = 1.0, 3600.0


class Stopwatch:
    """Counts on from `elapsed`. It waits out a small step back, and ignores a clock being set."""

    def __init__(self, elapsed: float = 0.0) -> None:
        self.elapsed = elapsed
        self._latest: float | None = None

    def read(self, clock: float) -> float:
        """Return the time elapsed, now that the clock shows this."""
        if self._latest is None or not -JITTER < clock - self._latest < _LEAP:
            self._latest = clock
        elif clock > self._latest:
            self.elapsed += clock - self._latest
            self._latest = clock
        return self.elapsed
