"""A vehicle that works through chains a stop at a time."""

import math
from bisect import bisect_left, insort
from collections.abc import Sequence
from itertools import pairwise

from mgsp_planner.related.line.stops import Chain, Line


class Walk:
    """Notes the `order` of the visits so far. A stop is ready once those before it are done."""

    def __init__(self, line: Line, chains: Sequence[Chain]) -> None:
        self.order: list[str] = []
        self._here = line.start
        self._positions = line.positions
        self._following = dict(link for chain in chains for link in pairwise(chain))
        self._ready = sorted((line.positions[chain[0]], chain[0]) for chain in chains)

    def visit_nearest(self, low: float = -math.inf, high: float = math.inf) -> bool:
        """Visit the nearest ready stop from `low` to `high`, and say whether there was one.

        Of two that are equally near, the one at the lower position is taken.
        """
        ahead = bisect_left(self._ready, (self._here, ""))
        neighbours = [
            (abs(self._ready[index][0] - self._here), index)
            for index in (ahead - 1, ahead)
            if 0 <= index < len(self._ready) and low <= self._ready[index][0] <= high
        ]
        if not neighbours:
            return False
        self._here, stop = self._ready.pop(min(neighbours)[1])
        self.order.append(stop)
        if stop in self._following:
            released = self._following[stop]
            insort(self._ready, (self._positions[released], released))
        return True

    def follow(self, route: Sequence[float]) -> None:
        """Drive through the positions of `route`, visiting each stop that is ready when passed."""
        for goal in route:
            while self.visit_nearest(min(self._here, goal), max(self._here, goal)):
                pass
            if not self._ready:
                return
            self._here = goal
