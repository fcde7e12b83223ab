"""The greedy plan: the least busy robot goes where it sees the most that is new for the way."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.bitsets import Bits, count_new, popcount
from graph_builder.kernels import Floats, Indices, kernel, wide
from mgsp_planner.detection.frontier import begin, settle_next
from mgsp_planner.detection.itinerary import NodeLists
from mgsp_planner.detection.legs import NO_LEG, LegStore, add_leg, bend_time, forget_legs
from mgsp_planner.detection.terrain import NO_NODE, Terrain


class Standing(NamedTuple):
    """Where a plan has got to: each robot's node, heading, pace and clock, and what is `seen`."""

    nodes: Indices
    headings: Floats
    paces: Floats
    clocks: Floats
    seen: Bits


def extend_greedily(
    standing: Standing, missing: int, exponent: float, store: LegStore, terrain: Terrain
) -> NodeLists:
    """Return each robot's further waypoints, which see `missing` more samples or all they can.

    A node is worth what it newly sees, divided by the way to it to the power of `exponent`.
    """
    standing = Standing._make(np.array(part) for part in standing)
    waypoints: NodeLists = [[] for _ in standing.nodes]
    # What a node sees that is new only ever shrinks, so an old count bounds it.
    bounds = np.full(len(terrain.network.places), len(terrain.samples), dtype=np.int32)
    while missing > 0 and np.isfinite(standing.clocks).any():
        robot = int(standing.clocks.argmin())
        gain = _advance(standing, robot, bounds, exponent, store, terrain)
        if gain:
            waypoints[robot].append(int(standing.nodes[robot]))
            missing -= gain
        else:
            standing.clocks[robot] = math.inf
    return waypoints


@kernel
def _advance(
    standing: Standing,
    robot: int,
    bounds: Indices,
    exponent: float,
    store: LegStore,
    terrain: Terrain,
) -> int:
    """Send `robot` to the best node, and return how many samples that newly sees."""
    origin = wide(standing.nodes[robot])
    goal = wide(_best_node(origin, standing.seen, bounds, exponent, store, terrain))
    if goal == NO_NODE:
        return 0
    forget_legs(store)
    number = add_leg(store, terrain, origin, goal, len(bounds))
    if number == NO_LEG:
        return 0
    leg, gain = store.legs[number], 0
    for look in store.looks[leg.first_look : leg.end_look]:
        for sighting in range(look.first, look.end):
            gain += popcount(store.masks[sighting] & ~standing.seen[store.words[sighting]])
            standing.seen[store.words[sighting]] |= store.masks[sighting]
    turn = bend_time(terrain.gait, standing.headings[robot], leg.first_heading)
    standing.clocks[robot] += standing.paces[robot] * (turn + leg.duration)
    standing.nodes[robot], standing.headings[robot] = goal, leg.last_heading
    return gain


@kernel
def _best_node(
    origin: int, seen: Bits, bounds: Indices, exponent: float, store: LegStore, terrain: Terrain
) -> int:
    """Search outwards until no node further off could be worth more than the best."""
    most = 0
    for node in range(len(bounds)):
        if bounds[node] > most:
            bounds[node] = count_new(terrain.views, node, seen)
            most = max(most, bounds[node])
    frontier = store.pathfinder.frontier
    begin(frontier, origin)
    best, best_worth = NO_NODE, 0.0
    while True:
        node = settle_next(frontier, terrain.network, NO_NODE)
        if node == NO_NODE:
            break
        if bounds[node] == 0:
            continue
        # Counting a little way for free spares the plan a stutter of tiny steps.
        effort = (frontier.distance[node] + terrain.gait.reach / 4) ** exponent
        if most <= best_worth * effort:
            break
        if bounds[node] > best_worth * effort:
            bounds[node] = count_new(terrain.views, node, seen)
            if bounds[node] > best_worth * effort:
                best, best_worth = node, bounds[node] / effort
    return best
