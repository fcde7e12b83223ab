"""The one rule for what a searching mission does next, and for its end."""

from collections.abc import Collection, Sequence
from enum import Enum, auto
from typing import NamedTuple

from mgsp_planner.mission.supervisor.params import Recovery, SupervisorParams


class Situation(NamedTuple):
    """How a search stands.

    Attributes:
        is_out_of_time: Its `max_time` is over.
        is_busy: A job is under way that the next decision depends on.
        is_done: Enough is seen, with no frontier and no checkpoint left.
        has_routes: A robot is on a route.
        wants_a_plan: A plan is due, or robots are idle and the last plan had work for them.
        is_stalled: A plan would be one more that follows no progress.
        possible: The recoveries that could change anything.
        tried: How often each entry in the list of recoveries has been used.
        is_audited: An audit has said what the corrected map leaves out.
        may_end: No robot, candidate or map is still waited for.
    """

    is_out_of_time: bool = False
    is_busy: bool = False
    is_done: bool = False
    has_routes: bool = False
    wants_a_plan: bool = False
    is_stalled: bool = False
    possible: Collection[Recovery] = ()
    tried: Sequence[int] = ()
    is_audited: bool = False
    may_end: bool = False


class Action(Enum):
    """What a mission does next."""

    CONTINUE = auto()
    REPLAN = auto()
    AUDIT = auto()
    END = auto()


class Recover(NamedTuple):
    """Try the `entry` of this number in the list of recoveries, and plan again."""

    entry: int


def decide(situation: Situation, params: SupervisorParams) -> Action | Recover:
    """Return what the mission does next. This changes nothing."""
    if situation.is_out_of_time:
        return Action.END
    if situation.is_busy:
        return Action.CONTINUE
    wants_a_plan = situation.wants_a_plan and not situation.is_done
    if wants_a_plan and not situation.is_stalled:
        return Action.REPLAN
    if situation.has_routes and not wants_a_plan:
        return Action.CONTINUE
    for entry, (budget, tried) in enumerate(zip(params.recoveries, situation.tried, strict=True)):
        if budget.recovery in situation.possible and tried < budget.times:
            return Recover(entry)
    if situation.has_routes:
        return Action.CONTINUE
    if not situation.is_audited:
        return Action.AUDIT
    return Action.END if situation.may_end else Action.CONTINUE
