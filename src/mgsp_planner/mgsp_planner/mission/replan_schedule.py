"""When a mission plans again, and how it notices that its plans achieve nothing."""

import math
from enum import IntEnum
from operator import itemgetter

# Seconds that a plan stands before anything but a fault replaces it.
_LEAST_PLAN_AGE = 5.0
# Seconds for which the others plan round a robot that was hopelessly jammed.
_JAM_DURATION = 60.0
# The gain in `Belief.progress` that shows a cautious plan to have worked.
_CLEAR_GAIN = 0.02
# Without this gain, a change of the map waits until the plan is so many seconds old.
_SOME_GAIN, _PATIENCE = 0.003, 40.0
# A search is hopeless after so many fruitless plans, or after the second number of them if they
# have taken so many seconds.
_MOST_FRUITLESS_PLANS, _MANY_FRUITLESS_PLANS, _LONGEST_FRUITLESS = 30, 12, 90.0


class Urgency(IntEnum):
    """How soon a new plan is called for."""

    NONE = 0
    SOON = 1
    NOW = 2


class ReplanSchedule:
    """Collects requests for a new plan. Times are the mission's, in seconds."""

    def __init__(self) -> None:
        self.urgency = Urgency.NOW
        # How many plans in a row have shown nothing new, and the progress when the last began.
        self.fruitless_plans, self._progress_at_last_plan = 0, -1.0
        # Since when plans have found no work for any robot.
        self.no_work_since = math.inf
        self._adopted_at, self._fruitless_since = -math.inf, 0.0
        self._jammed_at: dict[str, float] = {}

    def request(self, urgency: Urgency) -> None:
        """Ask for a new plan. The most urgent request counts."""
        self.urgency = max(self.urgency, urgency)

    def clear(self) -> None:
        """Forget all requests."""
        self.urgency = Urgency.NONE

    def restart(self) -> None:
        """Begin afresh after an interruption, with a plan at once."""
        self.urgency, self.fruitless_plans, self.no_work_since = Urgency.NOW, 0, math.inf

    def is_due(self, now: float) -> bool:
        """Tell whether it is time to plan."""
        is_old = now - self._adopted_at >= _LEAST_PLAN_AGE
        return self.urgency is Urgency.NOW or (self.urgency is Urgency.SOON and is_old)

    def note_begun(self, now: float, progress: float, *, held_up: bool) -> None:
        """Note that planning begins. A team that is `held_up` is jammed, or has no routes left."""
        is_fruitless = held_up and progress <= self._progress_at_last_plan
        self.fruitless_plans = self.fruitless_plans + 1 if is_fruitless else 0
        self._progress_at_last_plan = progress
        if self.fruitless_plans <= 1:
            self._fruitless_since = now

    def is_hopeless(self, now: float) -> bool:
        """Tell whether plans have shown nothing new for too long."""
        is_late = now - self._fruitless_since > _LONGEST_FRUITLESS
        return self.fruitless_plans > (_MANY_FRUITLESS_PLANS if is_late else _MOST_FRUITLESS_PLANS)

    def note_adopted(self, now: float, *, has_work: bool) -> None:
        """Note that a plan has been handed to the robots."""
        self._adopted_at = now
        self.no_work_since = math.inf if has_work else min(self.no_work_since, now)

    def note_new_belief(self) -> None:
        """Ask for a plan at once. The progress so far says nothing of it."""
        self.urgency, self._progress_at_last_plan = Urgency.NOW, -1.0

    def note_changed_map(self, now: float, progress: float) -> None:
        """Ask for a plan soon, but not while the last one is young and has shown next to nothing.

        New routes would start a robot's patience afresh, so it would never give up a blocked way.
        """
        if (
            progress > self._progress_at_last_plan + _SOME_GAIN
            or now - self._adopted_at > _PATIENCE
        ):
            self.request(Urgency.SOON)

    def note_jam(self, robot: str, now: float) -> None:
        """Ask for a plan at once, in which the others go round this robot."""
        self.urgency, self._jammed_at[robot] = Urgency.NOW, now

    def jammed_robots(self, now: float) -> list[str]:
        """Return the robots that plans are still to go round, the one that jammed latest last."""
        by_time = sorted(self._jammed_at.items(), key=itemgetter(1))
        return [robot for robot, time in by_time if now - time < _JAM_DURATION]

    def has_gained_clearly(self, progress: float) -> bool:
        """Tell whether the last plan has worked, by the `progress` that there is now."""
        return progress > self._progress_at_last_plan + _CLEAR_GAIN
