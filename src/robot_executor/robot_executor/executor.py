"""Follows one robot's route, one navigation goal at a time."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from robot_executor.navigator import GoalState, Navigator

Point = tuple[float, float]

# Metres. Entering a square of this size for the first time on a leg counts as headway. Distance
# to the waypoint would not do: the way round a wall may lead away from it for long.
HEADWAY_CELL = 0.25


@dataclass(frozen=True, kw_only=True)
class ExecutorSettings:
    """When a waypoint counts as reached, and when it is given up."""

    # Metres. Just over Nav2's goal tolerance, so the next goal is sent before the robot stops.
    arrival_distance: float = 0.3
    # Seconds without headway after which a waypoint is given up.
    patience: float = 30.0
    # Seconds from sending a goal to sending it again.
    retry_delay: float = 1.0
    # How often a goal may end short of its waypoint. Rejections, as from a Nav2 that is still
    # starting, only use up patience.
    attempts: int = 3

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, int | float) and 0 < value < math.inf):
                raise ValueError(f"{name} is {value!r}; give a finite number above 0")


class RouteProgress(NamedTuple):
    """How many waypoints of a route are `remaining`, and the indices of those `skipped`."""

    revision: int
    remaining: int
    skipped: tuple[int, ...]


@dataclass
class _Leg:
    """The drive to one waypoint."""

    sent_at: float
    headway_at: float
    attempts: int = 1
    visited: set[tuple[int, int]] = field(default_factory=set)

    def visit(self, now: float, position: Point) -> None:
        cell = round(position[0] / HEADWAY_CELL), round(position[1] / HEADWAY_CELL)
        if cell not in self.visited:
            self.visited.add(cell)
            self.headway_at = now


class Executor:
    """Turns routes into goals for a navigator, and judges progress by the robot's position."""

    def __init__(self, navigator: Navigator, settings: ExecutorSettings) -> None:
        self._navigator = navigator
        self._settings = settings
        self._revision = 0
        self._waypoints: list[Point] = []
        self._next = 0
        self._skipped: list[int] = []
        self._leg: _Leg | None = None

    @property
    def progress(self) -> RouteProgress:
        """How far along its route the robot is."""
        return RouteProgress(self._revision, self._remaining, tuple(self._skipped))

    def follow(self, revision: int, waypoints: list[Point]) -> None:
        """Take up a route, unless it is stale. One without waypoints stops the robot at once."""
        if revision <= self._revision:
            return
        for waypoint in waypoints:
            if not all(map(math.isfinite, waypoint)):
                raise ValueError(f"a waypoint is {waypoint}; give finite coordinates")
        self._revision, self._waypoints = revision, waypoints
        self._next, self._skipped, self._leg = 0, [], None
        if not waypoints:
            self._navigator.stop()

    def update(self, now: float, position: Point) -> None:
        """Act on where the robot is. Call this several times a second."""
        while self._remaining and self._has_arrived(position):
            self._advance()
        if self._leg is not None:
            self._supervise(self._leg, now, position)
        if self._remaining and self._leg is None:
            self._leg = _Leg(sent_at=now, headway_at=now)
            self._leg.visit(now, position)
            self._send_goal(position)

    @property
    def _remaining(self) -> int:
        return len(self._waypoints) - self._next

    def _has_arrived(self, position: Point) -> bool:
        if math.dist(position, self._waypoints[self._next]) > self._settings.arrival_distance:
            return False
        # No goal takes over from the last one, so the robot may finish driving to it.
        return self._remaining > 1 or self._navigator.state is not GoalState.RUNNING

    def _supervise(self, leg: _Leg, now: float, position: Point) -> None:
        leg.visit(now, position)
        state = self._navigator.state
        spent = state is GoalState.ENDED and leg.attempts >= self._settings.attempts
        if spent or now - leg.headway_at > self._settings.patience:
            self._skipped.append(self._next)
            self._advance()
        elif state is not GoalState.RUNNING and now - leg.sent_at >= self._settings.retry_delay:
            leg.sent_at = now
            if state is GoalState.ENDED:
                leg.attempts += 1
            self._send_goal(position)

    def _advance(self) -> None:
        self._next += 1
        self._leg = None
        if not self._remaining:
            self._navigator.stop()

    def _send_goal(self, position: Point) -> None:
        x, y = self._waypoints[self._next]
        # Facing the way it came spares the robot a turn on arrival.
        self._navigator.go_to(x, y, math.atan2(y - position[1], x - position[0]))
