"""The one way in to every method of ordering stops."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path

from mgsp_base.errors import InputError
from mgsp_base.files.documents import write_document
from mgsp_planner.related.line.exact import exact_fits, exact_order
from mgsp_planner.related.line.heuristics import greedy_order, merged_order, merging_fits
from mgsp_planner.related.line.stops import Line

_ORDERINGS: dict[str, Callable[[Line], list[str]]] = {
    "exact": exact_order,
    "merge-nearest": partial(merged_order, nearest_first=True),
    "merge-listed": partial(merged_order, nearest_first=False),
    "greedy": greedy_order,
}
METHODS = ("auto", *_ORDERINGS)


@dataclass(frozen=True)
class Trip:
    """A round trip from `start` through the stops in `order`, which lie at `positions`.

    It is `optimal` if the `method` that found it proves that no trip has a shorter `distance`.
    """

    distance: float
    optimal: bool
    method: str
    start: float
    order: list[str]
    positions: list[float]

    def save(self, file: str | Path) -> None:
        """Write an order file."""
        write_document(Path(file), "order", 1, asdict(self))


def order_stops(line: Line, *, method: str = "auto") -> Trip:
    """Order the stops on a line.

    Args:
        line: The stops, and which must come after which.
        method: `auto` is `exact` where that fits, and otherwise the best of the heuristics.

    Returns:
        The shortest round trip that the method finds.
    """
    if method not in METHODS:
        raise InputError(f"the method is {method!r}; give one of {', '.join(METHODS)}")
    methods = _worth_trying(line) if method == "auto" else [method]
    return min((_trip(line, each) for each in methods), key=lambda trip: trip.distance)


def _worth_trying(line: Line) -> list[str]:
    if exact_fits(line):
        return ["exact"]
    return ["merge-nearest", "merge-listed", "greedy"] if merging_fits(line) else ["greedy"]


def _trip(line: Line, method: str) -> Trip:
    order = _ORDERINGS[method](line)
    positions = [line.positions[stop] for stop in order]
    return Trip(line.distance(order), method == "exact", method, line.start, order, positions)
