"""Sets a search as it was driven beside its plan."""

from typing import NamedTuple

from graph_builder.kernels import Floats
from mgsp_planner.model.score import Score, expected_time_of_first

# A search that sees this much less than its plan has still run to its end.
NEARLY_ALL = 0.005
# Seconds. A curve has too few points to time anything shorter.
_TOO_BRIEF = 1.0


class Planned(NamedTuple):
    """These figures of a plan. An old recording may lack the last two."""

    expected_time: float
    curve: Floats | None
    start_wait: float | None


def compared(driven: Score, planned: Planned) -> str:
    """Say how long the plan and the search take for the share of the map that both have seen.

    Robots that are driven must leave a shared start in turn, so the plan is given that wait too.
    """
    curve, wait = planned.curve, planned.start_wait or 0.0
    share = 0.0 if curve is None else float(min(driven.curve[-1, 1], curve[-1, 1]))
    if curve is None or not share or expected_time_of_first(share, curve) < _TOO_BRIEF:
        return f"{planned.expected_time:.1f} s for a whole search, too unlike this one to compare"
    on_paper = expected_time_of_first(share, curve) + wait
    on_the_floor = expected_time_of_first(share, driven.curve)
    part = f" for the first {share:.1%}" if share < curve[-1, 1] - NEARLY_ALL else ""
    waiting = ", with the wait at the start" if wait else ""
    return f"{on_paper:.1f} s{part}{waiting}; as driven, {on_the_floor / on_paper - 1:+.1%}"
