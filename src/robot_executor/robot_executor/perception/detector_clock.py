"""Tells a detector whose clock is wrong from one that is only slow."""

from collections import deque

# Seconds. No pipeline that a moving robot can use takes longer for every frame.
_LONGEST_LAG = 1.0
# A lag lasts if each of so many messages in a row has it.
_MESSAGES = 3


class DetectorClock:
    """Compares the stamps of a detector's messages with when they arrive."""

    def __init__(self) -> None:
        self._lags: deque[float] = deque(maxlen=_MESSAGES)

    def note(self, stamp: float, arrival: float) -> None:
        """Take in a message. One with no stamp says nothing of the clock."""
        if stamp:
            self._lags.append(arrival - stamp)

    @property
    def skew(self) -> float:
        """The seconds by which the stamps keep being behind, or 0 while they can be believed."""
        least = min(self._lags, key=abs, default=0.0)
        return least if len(self._lags) == _MESSAGES and abs(least) > _LONGEST_LAG else 0.0
