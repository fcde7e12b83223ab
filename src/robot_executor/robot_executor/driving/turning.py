"""The turns on the spot with which a robot looks round, and its waits after them."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import accumulate, pairwise

from mgsp_base.pose import Point
from mgsp_base.protocol import RouteCommand
from robot_executor.driving.navigator import GoalState
from robot_executor.driving.spinning import FACING_WITHIN, SpinningNavigator
from robot_executor.settings import ExecutorSettings


@dataclass
class _Effort:
    """What has gone into the present turn."""

    began_at: float
    sent_at: float = -math.inf
    attempts: int = 0
    # When the turn was made or given up, and the wait began.
    ended_at: float = math.inf


class Turning:
    """Makes the turns of one `command`. One that fails is left out: what it misses stays unseen."""

    def __init__(
        self, command: RouteCommand, navigator: SpinningNavigator, settings: ExecutorSettings
    ) -> None:
        marks = [0.0, *accumulate(math.dist(*leg) for leg in pairwise(command.waypoints))]
        self._turns = deque((marks[waypoint], yaw, wait) for waypoint, yaw, wait in command.turns)
        self._navigator = navigator
        self._settings = settings
        self._effort: _Effort | None = None

    def is_due_by(self, mark: float) -> bool:
        """Tell whether a turn is still to be made at `mark`, or before it."""
        return bool(self._turns) and self._turns[0][0] <= mark

    def interrupt(self) -> None:
        """Note that the robot was stopped. The present turn will begin anew."""
        self._effort = None

    def carry_on(self, now: float, mark: float, place: Point, yaw: float) -> bool:
        """Work on the turns up to `mark`, at this `place`. Tell whether any is left."""
        while self.is_due_by(mark):
            if self._effort is None:
                self._effort = _Effort(now)
                # Nav2 may heed an old goal for another second.
                if self._navigator.state is GoalState.RUNNING:
                    self._navigator.stop()
            effort, (_, aim, wait) = self._effort, self._turns[0]
            if math.isinf(effort.ended_at):
                if self._is_turning(effort, now, (*place, aim), yaw):
                    return True
                effort.ended_at = now
            if now - effort.ended_at < wait:
                return True
            self._turns.popleft()
            self._effort = None
        return False

    def _is_turning(
        self, effort: _Effort, now: float, goal: tuple[float, float, float], yaw: float
    ) -> bool:
        settings, navigator = self._settings, self._navigator
        ended = effort.attempts and navigator.state is not GoalState.RUNNING
        facing = abs(math.remainder(yaw - goal[2], math.tau)) <= FACING_WITHIN
        if now - effort.began_at > settings.patience:
            navigator.stop()
            return False
        if ended and (facing or effort.attempts >= settings.attempts):
            return False
        if not effort.attempts or (ended and now - effort.sent_at >= settings.retry_delay):
            effort.sent_at, effort.attempts = now, effort.attempts + 1
            navigator.go_to(*goal, heading=goal[2])
        return True
