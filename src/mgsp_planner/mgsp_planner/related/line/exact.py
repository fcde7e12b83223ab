"""The shortest order of all: the dynamic programme, on only the stops that shape the trip.

Any trip that serves a chain passes, in order, every point of that chain's own round trip. So
whatever could be visited in passing on that round trip costs nothing, and is left out until the
trip is known: the chain's stops between its turning points, and even whole other chains.
"""

from mgsp_base.errors import InputError
from mgsp_planner.related.line.insertion import visit_in_passing
from mgsp_planner.related.line.interleaving import MOST_ENTRIES, interleave, table_entries
from mgsp_planner.related.line.stops import Chain, Line
from mgsp_planner.related.line.walk import Walk


def exact_fits(line: Line) -> bool:
    """Say whether the exact method can take this line."""
    return _shaping_chains(line) is not None


def exact_order(line: Line) -> list[str]:
    """Return an order of the least distance."""
    shaping = _shaping_chains(line)
    if shaping is None:
        raise InputError(
            f"there are {len(line.positions)} stops in {len(line.chains)} chains, too many for the "
            f"exact method to finish (its table would exceed {MOST_ENTRIES:,} entries); use the "
            "method 'auto'"
        )
    return visit_in_passing(line, interleave(line, shaping), line.chains)


def _shaping_chains(line: Line) -> list[Chain] | None:
    """Return the turning points of the chains that matter, or None if they overfill the table."""
    zigzags = [_turning_points(line, chain) for chain in line.chains]
    shaping: list[Chain] = []
    # Only a round trip that is at least as long can serve a chain, so the longest come first.
    for chain in sorted(zigzags, key=line.distance, reverse=True):
        # A lone turning point waits for nothing, like an unconstrained stop.
        if len(chain) > 1 and not any(_serves(line, host, chain) for host in shaping):
            shaping.append(chain)
            if table_entries([len(each) for each in shaping]) > MOST_ENTRIES:
                return None
    return shaping


def _turning_points(line: Line, chain: Chain) -> Chain:
    turns, last_turn = [], line.start
    for stop, onward in zip(chain, line.route(chain)[2:], strict=True):
        position = line.positions[stop]
        if not min(last_turn, onward) <= position <= max(last_turn, onward):
            turns.append(stop)
            last_turn = position
    return turns


def _serves(line: Line, host: Chain, chain: Chain) -> bool:
    """Say whether the round trip through `host` passes all of `chain` in order."""
    walk = Walk(line, [chain])
    walk.follow(line.route(host))
    return len(walk.order) == len(chain)
