"""Tells whether a search is getting anywhere."""

import math

from mgsp_planner.mission.supervisor.params import SupervisorParams


class ProgressChecker:
    """A search makes progress whenever it has seen enough more. It last did so `since` a time."""

    def __init__(self, params: SupervisorParams) -> None:
        self.since = 0.0
        self._params, self._best = params, -math.inf

    def check(self, now: float, seen: float, left: float) -> bool:
        """Tell whether so many m² `seen`, with so many `left`, are progress since the last."""
        needed = min(self._params.least_gain * left, self._params.ample_area)
        if seen <= self._best + needed:
            return False
        self._best, self.since = seen, now
        return True

    def reset(self) -> None:
        """Have the next check count as progress, since the belief has changed."""
        self._best = -math.inf
