"""A search as it is carried out: who is to go where, what has been seen, and when it is over."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats
from graph_builder.sight import first_seen
from graph_builder.space import Space
from mgsp_planner.plan import Plan
from mgsp_planner.scoring import already_seen

Point = tuple[float, float]

# Seconds without a report on its current route, after which a robot is no longer waited for.
SILENCE = 30.0
# How far the coverage may fall short of the plan's, since robots turn just before each waypoint.
_SHORTFALL = 0.02
_SAMPLES = 20_000
# Keeps the samples apart from those that a plan was optimised on.
_SEED_OFFSET = 2**41


class Outcome(str, Enum):
    """How a search ended."""

    FOUND = "found"
    EXHAUSTED = "exhausted"
    INCOMPLETE = "incomplete"


class Order(NamedTuple):
    """The waypoints that a robot is to visit. It replaces any order of a lower `revision`."""

    revision: int
    waypoints: list[Point]


class SeenArea:
    """The share of the searchable area that has been in sight."""

    def __init__(self, space: Space, sensor_range: float, seed: int) -> None:
        self._walls = space.map.walls
        self._sensor_range = sensor_range
        self._unseen = space.sample_searchable(sensor_range, _SAMPLES, _SEED_OFFSET + seed)
        self._total = len(self._unseen)
        # Looks are worked out together when the coverage is asked for, which is much faster.
        self._pending: set[Point] = set()

    def look_from(self, position: Point) -> None:
        """Count as seen whatever is in sight from `position`."""
        self._pending.add(position)

    def take_in(self, paths: Sequence[Floats]) -> None:
        """Count as seen whatever is in sight along `paths`."""
        seen = already_seen(self._walls, self._unseen, paths, self._sensor_range)
        self._unseen = self._unseen[~seen]

    @property
    def coverage(self) -> float:
        """The share seen so far, from 0 to 1."""
        if self._pending and len(self._unseen):
            eyes, times = list(self._pending), np.zeros(len(self._pending))
            seen_at = first_seen(self._walls, self._unseen, eyes, times, self._sensor_range)
            self._unseen = self._unseen[np.isinf(seen_at)]
        self._pending.clear()
        return 1 - len(self._unseen) / self._total


class Mission:
    """Carries out a `plan` in its `space`. Times are in seconds since the robots set off.

    The caller delivers `orders` to the robots, passes their reports back and calls `update`
    until there is an `outcome`. By then the orders have changed to ones that stop the robots.
    """

    def __init__(self, plan: Plan, space: Space, *, first_revision: int = 1, seed: int = 0) -> None:
        self.orders = {
            route.robot.name: Order(first_revision, [(x, y) for x, y in route.waypoints.tolist()])
            for route in plan.routes
        }
        self.outcome: Outcome | None = None
        self._seen = SeenArea(space, plan.routes[0].robot.sensor_range, seed)
        self._seen.take_in(plan.seen)
        self._required_coverage = plan.coverage - _SHORTFALL
        self._heard_at = dict.fromkeys(self.orders, 0.0)
        self._finished: set[str] = set()

    @property
    def coverage(self) -> float:
        """The share of the searchable area seen from the reported positions."""
        return self._seen.coverage

    def report(
        self, robot: str, time: float, position: Point, *, revision: int, remaining: int
    ) -> None:
        """Note where `robot` is, and how many waypoints of the order `revision` it has left."""
        self._seen.look_from(position)
        if revision == self.orders[robot].revision:
            self._heard_at[robot] = time
            if remaining == 0:
                self._finished.add(robot)

    def update(self, time: float) -> None:
        """End the search if every robot has finished or fallen silent."""
        searching = self.orders.keys() - self._finished
        if all(time - self._heard_at[robot] > SILENCE for robot in searching):
            seen_enough = self.coverage >= self._required_coverage
            self.end(Outcome.EXHAUSTED if seen_enough else Outcome.INCOMPLETE)

    def end(self, outcome: Outcome) -> None:
        """Stop every robot. The first outcome stands."""
        if self.outcome is None:
            self.outcome = outcome
            self.orders = {
                robot: Order(order.revision + 1, []) for robot, order in self.orders.items()
            }
