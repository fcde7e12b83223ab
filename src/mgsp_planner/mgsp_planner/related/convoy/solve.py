"""The one way in to every convoy method."""

from dataclasses import dataclass
from pathlib import Path

from mgsp_base.errors import InputError, require_positive
from mgsp_base.files.documents import write_document
from mgsp_base.progress_callback import OnProgress, ignore_progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.related.convoy.exact import exact_order
from mgsp_planner.related.convoy.fleet import Fleet
from mgsp_planner.related.convoy.greedy import greedy_order
from mgsp_planner.related.convoy.local_search import improve

METHODS = ("auto", "exact", "search", "greedy")
_PROMPTLY_EXACT = 20


@dataclass(frozen=True)
class Convoy:
    """The `order` in which vehicles stop, counted from 0, and the `method` that found it.

    `names` and `stopping_points`, which are distances from the start, follow that order.
    """

    order: list[int]
    names: list[str]
    stopping_points: list[float]
    method: str

    @property
    def range(self) -> float:
        """How far from the start the last vehicle gets."""
        return self.stopping_points[-1]

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no order has a greater range."""
        return self.method == "exact"

    def save(self, file: str | Path) -> None:
        """Write a convoy file, in which vehicles count from 1 like the rows of a fleet file."""
        body = {
            "range": self.range,
            "optimal": self.optimal,
            "method": self.method,
            "order": [vehicle + 1 for vehicle in self.order],
            "names": self.names,
            "stopping_points": self.stopping_points,
        }
        write_document(Path(file), "convoy", 1, body)


def plan_convoy(
    fleet: Fleet,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    on_progress: OnProgress = ignore_progress,
) -> Convoy:
    """Choose the order in which the vehicles of a convoy stop.

    Args:
        fleet: The vehicles.
        method: `auto` is `exact` for up to 20 vehicles, and `search` for more.
        time_limit: The seconds for which `search` improves the order of `greedy`, at most.
        on_progress: Is told the range so far.

    Returns:
        The convoy with the greatest range that the method finds.
    """
    if method not in METHODS:
        raise InputError(f"the method is {method!r}; give one of {', '.join(METHODS)}")
    if time_limit is not None:
        require_positive("the time limit", time_limit, infinite=True)
    if method == "auto":
        method = "exact" if len(fleet) <= _PROMPTLY_EXACT else "search"
    countdown = Countdown(time_limit)
    order = exact_order(fleet) if method == "exact" else greedy_order(fleet)
    if method == "search":
        order = improve(fleet, order, countdown, on_progress)
    names = [fleet.names[vehicle] for vehicle in order]
    return Convoy(order.tolist(), names, fleet.stopping_points(order).tolist(), method)
