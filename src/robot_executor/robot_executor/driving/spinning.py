"""Turns a robot on the spot where its controller is slow to.

MPPI backs out of a dead end at a crawl, and barely turns at a goal. Pure pursuit turns faster than
Nav2's spin does. So the controller has its chance, until it has been too slow twice in a row.
"""

import math
from typing import NamedTuple

from mgsp_base.pose import Pose
from robot_executor.driving.navigator import GoalState, Spinner
from robot_executor.driving.stopping import StoppingNavigator

# Radians. Just over Nav2's stock tolerance.
FACING_WITHIN = 0.3
# A controller is slow if it turns by less than so many radians in so many seconds.
_LEAST_TURN, _TRIAL = 1.5, 2.5
_MOST_TRIALS = 2
# Seconds after which a spin, with the stop before it, is given up.
_LONGEST_SPIN = 8.0


class _Turn(NamedTuple):
    """From this `time` on, the robot is to turn by so many `radians` to a `heading`."""

    heading: float
    radians: float
    time: float


class SpinningNavigator:
    """Drives by a `navigator`, and holds its goal back while any `spinner` turns the robot."""

    def __init__(self, navigator: StoppingNavigator, spinner: Spinner | None) -> None:
        self._navigator, self._spinner = navigator, spinner
        self._now = self._yaw = 0.0
        self._goal = Pose(0.0, 0.0)
        self._trial: _Turn | None = None
        self._spin: _Turn | None = None
        self._has_begun, self._slow_turns = False, 0

    @property
    def is_spinning(self) -> bool:
        """Whether the goal waits for a turn on the spot."""
        return self._spin is not None

    @property
    def state(self) -> GoalState:
        """What became of the latest goal."""
        return GoalState.RUNNING if self._spin else self._navigator.state

    def go_to(self, x: float, y: float, yaw: float, heading: float | None = None) -> None:
        """Replace the current goal, for which the robot may first have to turn to a `heading`."""
        self._goal = Pose(x, y, yaw)
        is_turning = self._spin or self._trial
        if heading is not None and not is_turning and self._spinner and self._spinner.can_spin:
            self._trial = _Turn(heading, abs(self.turn_to(heading)), self._now)
            if self._slow_turns >= _MOST_TRIALS and self._trial.radians > FACING_WITHIN:
                self._take_over(self._trial)
        if not self._spin:
            self._navigator.go_to(x, y, yaw)

    def stop(self) -> None:
        """Cancel the current goal or turn, if there is one."""
        self._trial = self._spin = None
        self._navigator.stop()

    def note(self, now: float, yaw: float) -> None:
        """Take in the time and the robot's `yaw`, before any new goal."""
        self._now, self._yaw = now, yaw

    def turn_to(self, heading: float) -> float:
        """Return the angle from the robot's yaw to a `heading`."""
        return math.remainder(heading - self._yaw, math.tau)

    def update(self) -> None:
        """Go on with any turn, and send a goal that is held back if its time has come."""
        now = self._now
        self._navigator.update(now)
        if self._navigator.state is not GoalState.RUNNING:
            self._trial = None
        if trial := self._trial:
            left = abs(self.turn_to(trial.heading))
            if left <= max(FACING_WITHIN, trial.radians - _LEAST_TURN):
                self._trial = None
                if trial.radians > _LEAST_TURN:
                    self._slow_turns = 0
            elif now - trial.time > _TRIAL:
                self._slow_turns += 1
                self._take_over(trial)
        if self._spin and self._spinner:
            is_at_rest = self._navigator.is_at_rest
            if (self._has_begun and is_at_rest) or now - self._spin.time > _LONGEST_SPIN:
                self.stop()
                self._navigator.go_to(*self._goal)
            elif is_at_rest:
                self._has_begun = True
                self._spinner.spin(self.turn_to(self._spin.heading))

    def _take_over(self, turn: _Turn) -> None:
        self.stop()
        self._spin, self._has_begun = turn._replace(time=self._now), False
