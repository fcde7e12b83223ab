"""Stops that are visited in passing, as in the paper's Algorithm 1."""

from collections.abc import Sequence

from mgsp_planner.related.line.stops import Chain, Line
from mgsp_planner.related.line.walk import Walk


def visit_in_passing(line: Line, waypoints: Sequence[str], chains: Sequence[Chain]) -> list[str]:
    """Return the stops of `chains` as they are met on a round trip through `waypoints`.

    From its two outermost points, the trip goes on to any stops that lie farther out. No trip can
    reach those for less, so the shortest trip through the waypoints stays the shortest. The trip
    must pass the stops of each chain in order.
    """
    route = line.route(waypoints)
    for outermost in (max, min):
        end = outermost(line.start, *line.positions.values())
        route.insert(route.index(outermost(route)) + 1, end)
    walk = Walk(line, chains)
    walk.follow(route)
    return walk.order


def with_unconstrained_stops(line: Line, order: Sequence[str]) -> list[str]:
    """Return `order`, which holds the stops of all longer chains, with the chains of one put in."""
    unconstrained = [chain for chain in line.chains if len(chain) == 1]
    return visit_in_passing(line, order, [order, *unconstrained] if order else unconstrained)
