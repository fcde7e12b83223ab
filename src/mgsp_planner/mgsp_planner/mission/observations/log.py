"""The one log of a search. Records may come in any order, and more than once."""

from collections.abc import Iterable
from operator import attrgetter
from types import UnionType

from mgsp_base.pose import Point
from mgsp_planner.mission.observations.records import (
    CellsObserved,
    Look,
    LooksVoided,
    MapBent,
    PoseJumped,
    Record,
    Scanned,
    Stamp,
)


class Log:
    """Holds each of the `records` once, in the order of arrival. The time is `now`."""

    def __init__(self, records: Iterable[Record] = ()) -> None:
        self.now = 0.0
        self._records: list[Record] = []
        self._known: set[tuple[int, str]] = set()
        self._sequence = 0
        self._latest_cells: int | None = None
        for record in records:
            self.add(record)

    def __len__(self) -> int:
        return len(self._records)

    def stamp(self, source: str = "", time: float | None = None) -> Stamp:
        """Return the stamp for a new record of this `time`, which by default is now."""
        self._sequence += 1
        return Stamp(self.now if time is None else time, self._sequence, source)

    def add(self, record: Record) -> None:
        """Keep a `record`, unless the log has it."""
        if record.stamp[1:] in self._known:
            return
        self._known.add(record.stamp[1:])
        self._sequence = max(self._sequence, record.stamp.sequence)
        self._records.append(record)
        if isinstance(record, CellsObserved):
            self._drop_older_cells(len(self) - 1)

    def between(self, first: int, last: int | None = None) -> list[Record]:
        """Return the records that came between two lengths of the log, as they came."""
        return self._records[first:last]

    def _drop_older_cells(self, newcomer: int) -> None:
        """SLAM sends its whole map again and again, which would fill the memory."""
        if self._latest_cells is not None:
            pair = sorted([self._latest_cells, newcomer], key=lambda at: self._records[at].stamp)
            self._records[pair[0]], newcomer = Record(self._records[pair[0]].stamp), pair[1]
        self._latest_cells = newcomer


def in_order(records: Iterable[Record]) -> list[Record]:
    """Return the `records` in the order in which they take effect."""
    return sorted(records, key=attrgetter("stamp"))


def valid(records: Iterable[Record]) -> list[Record]:
    """Return the `records` in order, with looks and scans as later records have left them."""
    kept, set_aside = list[Record](), dict[str, list[Record]]()
    for record in in_order(records):
        source = record.stamp.source
        if isinstance(record, LooksVoided):
            void, set_aside[source] = _made_by(source, Look, kept), []
            kept = [old for old in kept if old not in void]
        elif isinstance(record, PoseJumped):
            void = _made_by(source, Scanned if record.keeps_looks else Scanned | Look, kept)
            back, set_aside[source] = set_aside.get(source, []), [] if record.undoes else list(void)
            kept = in_order([old for old in kept if old not in void] + back * record.undoes)
        elif isinstance(record, MapBent):
            kept = list(filter(None, (_bent(old, record) for old in kept)))
        kept.append(record)
    return kept


def scanned_from(records: Iterable[Record]) -> list[Point]:
    """Return the places from which the valid scans among the `records` were taken."""
    return [scan.rays.origin for scan in valid(records) if isinstance(scan, Scanned)]


def _made_by(source: str, kinds: type | UnionType, records: Iterable[Record]) -> set[Record]:
    return {one for one in records if one.stamp.source == source and isinstance(one, kinds)}


def _bent(record: Record, bend: MapBent) -> Record | None:
    if isinstance(record, Look):
        move = bend.moves.get(record.stamp)
        return None if move is None else record.moved(move)
    return None if isinstance(record, Scanned) else record
