"""The paper's merging heuristic (Algorithm 6) in both its forms, and its greedy baseline."""

from mgsp_base.errors import InputError
from mgsp_planner.related.line.insertion import with_unconstrained_stops
from mgsp_planner.related.line.interleaving import MOST_ENTRIES, interleave, table_entries
from mgsp_planner.related.line.stops import Chain, Line
from mgsp_planner.related.line.walk import Walk


def greedy_order(line: Line) -> list[str]:
    """Return the order of a vehicle that always goes to the nearest stop that is ready."""
    walk = Walk(line, _constraints(line))
    while walk.visit_nearest():
        pass
    return with_unconstrained_stops(line, walk.order)


def merging_fits(line: Line) -> bool:
    """Say whether every merge would fit in the table, whichever chain came last."""
    lengths = [len(chain) for chain in _constraints(line)]
    total = sum(lengths)
    return all(table_entries([length, total - length]) <= MOST_ENTRIES for length in lengths)


def merged_order(line: Line, *, nearest_first: bool) -> list[str]:
    """Return the order that comes of merging one chain after another, each in the best way.

    The next chain is the one that begins nearest to the last stop so far, or the next as listed.
    """
    waiting = _constraints(line)
    if not merging_fits(line):
        raise InputError(
            f"a chain of {max(map(len, waiting))} stops among {sum(map(len, waiting))} is too "
            f"long to merge (the table would exceed {MOST_ENTRIES:,} entries); use the method "
            "'auto'"
        )
    order: list[str] = []
    while waiting:
        chosen = 0
        if nearest_first:
            last = line.positions[order[-1]] if order else line.start
            gaps = [abs(line.positions[chain[0]] - last) for chain in waiting]
            chosen = gaps.index(min(gaps))
        order = interleave(line, [order, waiting.pop(chosen)])
    return with_unconstrained_stops(line, order)


def _constraints(line: Line) -> list[Chain]:
    return [chain for chain in line.chains if len(chain) > 1]
