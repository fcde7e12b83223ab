"""Stops on a line, and the chains in which they must be visited."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import fsum
from numbers import Real
from pathlib import Path

from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.tables import Row, read_table
from mgsp_base.notices import notify_of_case_twins

Chain = Sequence[str]
"""Stops that must be visited in this order, though others may come between them."""

_FARTHEST = 1e100  # No sum of such distances overflows.
_MOST_NAMES_SHOWN = 8


class _StopError(InputError):
    """Bad input that lies with one `stop`, whose line a reader can then name."""

    def __init__(self, message: str, stop: str = "") -> None:
        super().__init__(message)
        self.stop = stop


@dataclass(frozen=True)
class Line:
    """A vehicle leaves the position `start`, visits every stop in `positions`, and comes back.

    `after` maps a stop to the one that it must wait for. These links make up the `chains`, in the
    order of their first stops; a stop with no link is a chain of one.
    """

    positions: Mapping[str, float]
    after: Mapping[str, str] = field(default_factory=dict)
    start: float = 0.0
    chains: tuple[Chain, ...] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if not _is_position(self.start):
            raise InputError(_not_a_position("the start", self.start))
        if not self.positions:
            raise InputError("there are no stops; give at least one")
        for stop, position in self.positions.items():
            if not isinstance(stop, str):
                raise InputError(f"a stop is named {stop!r:.40}; give its name as text")
            if not _is_position(position):
                raise _StopError(_not_a_position(f"the position of {stop!r}", position), stop)
        positions = {stop: float(position) for stop, position in self.positions.items()}
        object.__setattr__(self, "positions", positions)
        object.__setattr__(self, "after", dict(self.after))
        object.__setattr__(self, "start", float(self.start))
        self._require_known_stops()
        self._require_no_cycle()
        object.__setattr__(self, "chains", self._linked_chains())

    def route(self, order: Sequence[str]) -> list[float]:
        """Return the positions of a round trip through `order`, with the start at both ends."""
        return [self.start, *(self.positions[stop] for stop in order), self.start]

    def distance(self, order: Sequence[str]) -> float:
        """Return the length of a round trip through `order`."""
        return fsum(abs(goal - origin) for origin, goal in pairwise(self.route(order)))

    def _require_known_stops(self) -> None:
        for stop, earlier in self.after.items():
            for name in (stop, earlier):
                if not (isinstance(name, str) and name in self.positions):
                    raise _StopError(
                        f"{stop!r} comes after {earlier!r}, but there is no stop {name!r}; give "
                        "the name of one stop, spelled the same way",
                        stop,
                    )

    def _require_no_cycle(self) -> None:
        seen: set[str] = set()
        for stop in self.after:
            trail = []
            while stop in self.after and stop not in seen:
                seen.add(stop)
                trail.append(stop)
                stop = self.after[stop]
            if stop in trail:
                names = [repr(name) for name in (*trail[trail.index(stop) :], stop)]
                if len(names) > _MOST_NAMES_SHOWN:
                    names[_MOST_NAMES_SHOWN - 2 : -1] = ["..."]
                raise _StopError(
                    f"the order has a cycle, {' after '.join(names)}, so none of its stops can "
                    "come first; remove one of these links",
                    stop,
                )

    def _linked_chains(self) -> tuple[Chain, ...]:
        following: dict[str, str] = {}
        for stop, earlier in self.after.items():
            if following.setdefault(earlier, stop) != stop:
                raise _StopError(
                    f"{following[earlier]!r} and {stop!r} both come after {earlier!r}, but a "
                    "chain cannot fork; put one of the two after the other",
                    stop,
                )
        chains = [[stop] for stop in self.positions if stop not in self.after]
        for chain in chains:
            while chain[-1] in following:
                chain.append(following[chain[-1]])
        return tuple(map(tuple, chains))


def read_stops(file: str | Path, *, start: float = 0.0) -> Line:
    """Return the line in a CSV file with the columns stop, position and after."""
    rows: dict[str, Row] = {}
    for row in read_table(Path(file), ("stop", "position", "after")):
        stop = row.cells["stop"]
        if not stop:
            raise row.error("the stop has no name; give it one")
        if stop in rows:
            raise row.error(
                f"the stop {stop!r} is also on line {rows[stop].line}; give each visit a name of "
                "its own"
            )
        rows[stop] = row
    with naming_file(file):
        notify_of_case_twins(rows, "stop")
    positions = {stop: row.number("position") for stop, row in rows.items()}
    after = {stop: row.cells["after"] for stop, row in rows.items() if row.cells["after"]}
    try:
        return Line(positions, after, start)
    except _StopError as error:
        raise rows[error.stop].error(str(error)) from None


def _is_position(value: float) -> bool:
    return isinstance(value, Real) and -_FARTHEST <= float(value) <= _FARTHEST


def _not_a_position(name: str, value: object) -> str:
    return f"{name} is {value!r:.40}; give a number between {-_FARTHEST} and {_FARTHEST}"
