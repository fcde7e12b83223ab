"""What an executor needs from whatever drives the robot: Nav2, or a simulated robot."""

from enum import Enum, auto
from typing import Protocol


class GoalState(Enum):
    """What became of the latest goal.

    Success and failure are one state, since Nav2 reports success well short of a blocked goal.
    """

    RUNNING = auto()
    REJECTED = auto()
    ENDED = auto()


class Navigator(Protocol):
    """Drives to one goal at a time. No call blocks."""

    @property
    def state(self) -> GoalState:
        """What became of the latest goal."""

    @property
    def is_at_rest(self) -> bool:
        """Whether every goal has ended, also those that were cancelled."""

    def go_to(self, x: float, y: float, yaw: float) -> None:
        """Replace the current goal, without stopping first."""

    def stop(self) -> None:
        """Cancel the current goal, if there is one."""


class Spinner(Protocol):
    """A navigator that also turns on the spot. Such a turn is a goal like any other."""

    @property
    def can_spin(self) -> bool:
        """Whether it has the means at present."""

    def spin(self, angle: float) -> None:
        """Turn by this `angle`, once it is at rest."""
