"""Holds back a pose that the robot cannot have driven to, until it has lasted."""

import cmath
import math
from collections import deque
from typing import NamedTuple

from mgsp_base.limits import JUMP_MUST_LAST
from mgsp_base.pose import Pose

_NO_SHIFT = Pose(0.0, 0.0)
# Seconds. A filter may spread one correction over this long.
_WINDOW = 1.0
# Radians. Odometry loses less than this in the window, even while a tracked robot spins.
_LARGEST_TURN = 0.5


class Fix(NamedTuple):
    """A `pose` from localisation, with the same by `odometry` alone, and the `stamp` of both."""

    pose: Pose
    odometry: Pose | None = None
    stamp: float = 0.0


class PoseGate:
    """A pose jumps if it moves `largest_correction` more than odometry or the top speed allow.

    The pose is then in doubt. If it comes back, nothing has happened. If it lasts, it is trusted,
    and counts among the `jumps`, the latest of which was `last_jump`.
    """

    def __init__(self, largest_correction: float) -> None:
        self.jumps, self.last_jump = 0, _NO_SHIFT
        self._largest = largest_correction
        self._recent: deque[tuple[float, Fix]] = deque()
        self._trusted = self._shift = _NO_SHIFT
        self._jumped_at = -math.inf

    @property
    def is_in_doubt(self) -> bool:
        """Whether the latest pose is being held back."""
        return self._is_large(self._shift)

    def check(self, now: float, fix: Fix, top_speed: float) -> Pose:
        """Take in a `fix`, and return the latest pose that is trusted."""
        while len(self._recent) > 1 and now - self._recent[0][0] > _WINDOW:
            self._recent.popleft()
        for then, before in (self._recent[-1], self._recent[0]) if self._recent else ():
            # Stamps tell the time better if transforms come seldom, or several at once.
            reach = top_speed * max(now - then, fix.stamp - before.stamp)
            if leap := self._leap(before, fix, reach):
                x, y, yaw = (sum(parts) for parts in zip(self._shift, leap, strict=True))
                self._shift, self._jumped_at = Pose(x, y, math.remainder(yaw, math.tau)), now
                self._recent.clear()
                break
        self._recent.append((now, fix))
        if self.is_in_doubt:
            if now - self._jumped_at < JUMP_MUST_LAST:
                return self._trusted
            self.jumps, self.last_jump = self.jumps + 1, self._shift
        self._trusted, self._shift = fix.pose, _NO_SHIFT
        return self._trusted

    def _leap(self, before: Fix, fix: Fix, reach: float) -> Pose | None:
        """Return what the robot cannot have done itself between two fixes, if that is much."""
        step = complex(*fix.pose[:2]) - complex(*before.pose[:2])
        if before.odometry and fix.odometry:
            driven = complex(*fix.odometry[:2]) - complex(*before.odometry[:2])
            rest = step - driven * cmath.exp(1j * (before.pose.yaw - before.odometry.yaw))
            turn = fix.pose.yaw - before.pose.yaw - (fix.odometry.yaw - before.odometry.yaw)
            leap = Pose(rest.real, rest.imag, math.remainder(turn, math.tau))
            # Odometry that has been reset tells nothing.
            if abs(driven) <= reach + self._largest:
                return leap if self._is_large(leap) else None
        return Pose(step.real, step.imag) if abs(step) > reach + self._largest else None

    def _is_large(self, shift: Pose) -> bool:
        return math.hypot(shift.x, shift.y) > self._largest or abs(shift.yaw) > _LARGEST_TURN
