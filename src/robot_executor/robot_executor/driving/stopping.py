"""Makes a cancel a real stop.

Nav2 takes a cancel that a goal follows at once for a mere replacement of the goal, and drives on
along its old path until it next plans.
"""

from mgsp_base.pose import Pose
from robot_executor.driving.navigator import GoalState, Navigator

# Seconds after which a cancel that has not been confirmed holds up the next goal no longer.
_LONGEST_STOP = 2.0


class StoppingNavigator:
    """Holds back a goal that follows a stop, until the `navigator` has come to rest."""

    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self._now = 0.0
        self._stopped_at: float | None = None
        self._held: Pose | None = None

    @property
    def state(self) -> GoalState:
        """What became of the latest goal. One that is cancelled has ended."""
        if self._stopped_at is None:
            return self._navigator.state
        return GoalState.RUNNING if self._held else GoalState.ENDED

    @property
    def is_at_rest(self) -> bool:
        """Whether no goal is being driven to, or is about to be."""
        return self._navigator.is_at_rest and not self._held

    def go_to(self, x: float, y: float, yaw: float) -> None:
        """Replace the current goal."""
        self._held = Pose(x, y, yaw)
        self.update(self._now)

    def stop(self) -> None:
        """Cancel the current goal, if there is one."""
        self._held = None
        self._navigator.stop()
        if self._stopped_at is None and not self._navigator.is_at_rest:
            self._stopped_at = self._now

    def update(self, now: float) -> None:
        """Send the goal that is held back, if its time has come."""
        self._now = now
        if self._stopped_at is not None and (
            self._navigator.is_at_rest or now - self._stopped_at > _LONGEST_STOP
        ):
            self._stopped_at = None
        if self._held and self._stopped_at is None:
            goal, self._held = self._held, None
            self._navigator.go_to(*goal)
