"""What decides when a mission plans again, what it tries in a stall, and when it ends."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from mgsp_base.errors import require_not_negative, require_positive


class Recovery(Enum):
    """What may be tried before a search is given up. Each value is the event that tells of it."""

    RETRY = ""
    REOPEN = "Trying the blocked ways once more"
    REOPEN_ALL = "Trying even the ways that were blocked twice"
    GIVE_UP_ROBOT = "Going on without a robot that is jammed"
    RESTORE_WALLS = "Taking a wall for closed, as the map has it, since robots cannot pass"
    REVISIT = "Trying the places that were missed once more"
    RESCAN = "Looking again at what shuts off a room"
    LOOK_INTO_NOOKS = "Looking into the nooks behind what scans have shown"
    SEARCH_FURTHER = "Searching further, to make up for gaps that may be open"


class Budget(NamedTuple):
    """A `recovery` is tried so many `times`: in the whole search or, if it `renews`, in a stall."""

    recovery: Recovery
    times: int
    renews: bool = True


@dataclass(frozen=True, kw_only=True)
class SupervisorParams:
    """Times are in seconds, and gains in coverage.

    Attributes:
        least_gain: Progress is seeing this fraction of what is left, or else the `ample_area`.
        ample_area: In m².
        patience: A search without progress for so long is stalled, although robots have routes.
        longest_stall: After so long without progress, no further recovery is tried.
        recoveries: What is tried in a stall, in order. Those that cannot help are passed over.
        check_period: Between two checks of the coverage, and of the routes against the scans.
        least_plan_age: A plan stands this long, unless a new one is needed at once.
        map_patience: While there is no progress, a change of the map waits until a plan is so old.
        jam_duration: For so long, plans go round a robot that was hopelessly jammed.
        silent_standstill: A robot that has been silent so long has surely come to a stand.
        coverage_margin: The coverage is measured on samples, so this fraction of what may stay
            unseen is seen as well.
        margin_step: By how much `SEARCH_FURTHER` widens that margin.
        shortfall: Routes that would miss the aim by more than this are replaced.
        worth_a_try: Places that were given up get another try for this gain.
        slight_doubt: If gaps that may be open would leave the coverage short by this, robots look.
        grave_doubt: If they still would by this, the search is incomplete.
    """

    least_gain: float = 0.01
    ample_area: float = 1.0
    patience: float = 120.0
    longest_stall: float = 900.0
    recoveries: tuple[Budget, ...] = (
        Budget(Recovery.RETRY, 3),
        Budget(Recovery.REOPEN, 4),
        Budget(Recovery.REOPEN_ALL, 1),
        Budget(Recovery.RETRY, 5),
        Budget(Recovery.GIVE_UP_ROBOT, 3),
        Budget(Recovery.RESTORE_WALLS, 3, renews=False),
        Budget(Recovery.REVISIT, 1, renews=False),
        Budget(Recovery.RESCAN, 1, renews=False),
        Budget(Recovery.LOOK_INTO_NOOKS, 3, renews=False),
        Budget(Recovery.SEARCH_FURTHER, 3, renews=False),
    )
    check_period: float = 0.5
    least_plan_age: float = 5.0
    map_patience: float = 40.0
    jam_duration: float = 60.0
    silent_standstill: float = 15.0
    coverage_margin: float = 0.05
    margin_step: float = 0.25
    shortfall: float = 0.003
    worth_a_try: float = 0.004
    slight_doubt: float = 0.0015
    grave_doubt: float = 0.003

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name != "recoveries":
                require_positive(name, value, infinite=True)
        for budget in self.recoveries:
            require_not_negative(f"the budget of {budget.recovery.name}", budget.times)
