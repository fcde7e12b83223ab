"""The reasons for which the parts of a mission want a new plan."""

from enum import IntEnum


class Urgency(IntEnum):
    """How soon a new plan is called for."""

    NONE = 0
    IF_SHORT = 1  # Soon, and only if the present routes will see too little.
    SOON = 2
    NOW = 3


class ReplanRequests:
    """The most `urgency` since the last plan, and the `reasons` for that.

    Robots that are `jammed` since some time are planned round. Once the belief `has_changed` other
    than by looks, no plan that is under way and no progress so far is of use.
    """

    def __init__(self) -> None:
        self.urgency, self.reasons = Urgency.NONE, list[str]()
        self.jammed: dict[str, float] = {}
        self.has_changed = False

    def request(self, urgency: Urgency, reason: str) -> None:
        """Ask for a new plan."""
        if urgency > self.urgency:
            self.urgency, self.reasons = urgency, []
        if urgency is self.urgency and urgency and reason not in self.reasons:
            self.reasons.append(reason)

    def start_afresh(self, reason: str) -> None:
        """Ask for a plan at once, since what any plan so far rested on has changed."""
        self.has_changed = True
        self.request(Urgency.NOW, reason)

    def clear(self) -> None:
        """Forget the requests."""
        self.urgency, self.reasons = Urgency.NONE, []
