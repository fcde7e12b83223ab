"""The greedy plan: the least busy robot goes where it sees the most that is new for the way."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.bitsets import Bits, count_new, popcount
from graph_builder.kernels import Floats, Indices, kernel, wide
from mgsp_planner.detection.crew import Crew, bend_time, has_camera, overrun
from mgsp_planner.detection.frontier import begin, settle_next
from mgsp_planner.detection.gestures import DIRECTIONS, GESTURES
from mgsp_planner.detection.itinerary import GESTURE, Visits
from mgsp_planner.detection.legs import NO_LEG, TIGHT_GAP_REACHES, LegStore, add_leg, forget_legs
from mgsp_planner.detection.terrain import NO_NODE, Terrain, takes_a_tight_gap


class Standing(NamedTuple):
    """Where a plan has got to: each robot's node, heading, clock and metres, and what is `seen`."""

    crew: Crew
    nodes: Indices
    headings: Floats
    clocks: Floats
    driven: Floats
    seen: Bits


def extend_greedily(
    standing: Standing, missing: int, exponent: float, store: LegStore, terrain: Terrain
) -> Visits:
    """Return each robot's further visits, which see `missing` more samples or all they can.

    A node is worth what it newly sees, divided by the way to it to the power of `exponent`.
    The `standing` moves on with the robots.
    """
    busy = list(range(len(standing.nodes)))
    visits: Visits = [[] for _ in standing.nodes]
    # What a node sees that is new only ever shrinks, so an old count bounds it.
    bounds = np.full(len(terrain.network.places), len(terrain.samples), dtype=np.int32)
    while missing > 0 and busy:
        robot = busy[standing.clocks[busy].argmin()]
        gain, gesture = _advance(standing, robot, bounds, exponent, store, terrain)
        if gain:
            visits[robot].append(int(standing.nodes[robot]) + GESTURE * gesture)
            missing -= gain
        else:
            busy.remove(robot)
    return visits


@kernel
def _advance(
    standing: Standing,
    robot: int,
    bounds: Indices,
    exponent: float,
    store: LegStore,
    terrain: Terrain,
) -> tuple[int, int]:
    """Send `robot` to the best node. Return how many samples that newly sees, and its gesture."""
    walker, origin = standing.crew.walkers[robot], wide(standing.nodes[robot])
    goal = wide(_best_node(standing, robot, bounds, exponent, store, terrain))
    if goal == NO_NODE:
        return 0, 0
    gesture = _best_gesture(standing, robot, goal, store, terrain) if has_camera(walker) else 0
    forget_legs(store)
    number = add_leg(store, terrain, walker, (origin, goal), gesture, len(bounds))
    if number == NO_LEG:
        return 0, 0
    leg, gain = store.legs[number], _new_on(store, number, standing.seen)
    if not gain or overrun(standing.crew, robot, goal, standing.driven[robot] + leg.length) > 0:
        return 0, 0
    for look in store.looks[leg.first_look : leg.end_look]:
        for sighting in range(look.first, look.end):
            standing.seen[store.words[sighting]] |= store.masks[sighting]
    turn = bend_time(walker, standing.headings[robot], leg.first_heading)
    standing.clocks[robot] += walker.pace * (turn + leg.duration)
    standing.driven[robot] += leg.length
    standing.nodes[robot], standing.headings[robot] = goal, leg.last_heading
    return gain, gesture


@kernel
def _new_on(store: LegStore, number: int, seen: Bits) -> int:
    leg, gain = store.legs[number], 0
    for look in store.looks[leg.first_look : leg.end_look]:
        for sighting in range(look.first, look.end):
            gain += popcount(store.masks[sighting] & ~seen[store.words[sighting]])
    return gain


@kernel
def _best_gesture(
    standing: Standing, robot: int, goal: int, store: LegStore, terrain: Terrain
) -> int:
    """Return the gesture with which the leg to `goal` sees the most that is new for its time."""
    walker, origin = standing.crew.walkers[robot], wide(standing.nodes[robot])
    best, best_worth = 0, 0.0
    stays = goal == origin
    for gesture in range(
        int(stays), DIRECTIONS + 1 if stays and origin != walker.node else GESTURES
    ):
        forget_legs(store)
        number = add_leg(
            store, terrain, walker, (origin, goal), gesture, len(terrain.network.places)
        )
        if number != NO_LEG:
            leg = store.legs[number]
            time = bend_time(walker, standing.headings[robot], leg.first_heading) + leg.duration
            worth = _new_on(store, number, standing.seen) / (time + walker.reach / walker.speed)
            if worth > best_worth:
                best, best_worth = gesture, worth
    return best


@kernel
def _best_node(
    standing: Standing,
    robot: int,
    bounds: Indices,
    exponent: float,
    store: LegStore,
    terrain: Terrain,
) -> int:
    """Search outwards until no node further off could be worth more than the best."""
    walker, seen, most = standing.crew.walkers[robot], standing.seen, 0
    for node in range(walker.first_node, walker.end_node):
        if bounds[node] > most:
            bounds[node] = count_new(terrain.views, node, seen)
            most = max(most, bounds[node])
    # Counting a little way for free spares the plan a stutter of tiny steps.
    overhead = walker.reach / 4
    if has_camera(walker):
        overhead += walker.speed * (math.tau - walker.field_of_view) / 2 / walker.turn_rate
    frontier = store.pathfinder.frontier
    begin(frontier, wide(standing.nodes[robot]))
    best, best_worth = NO_NODE, 0.0
    while True:
        node = settle_next(frontier, terrain.network, NO_NODE)
        if node == NO_NODE:
            break
        if bounds[node] == 0:
            continue
        effort = (frontier.distance[node] + overhead) ** exponent
        driven = standing.driven[robot] + frontier.distance[node]
        if most <= best_worth * effort or driven > walker.budget:
            break
        if takes_a_tight_gap(terrain.network, standing.nodes[robot], node):
            effort = (frontier.distance[node] + TIGHT_GAP_REACHES * walker.reach) ** exponent
        if bounds[node] > best_worth * effort and overrun(standing.crew, robot, node, driven) <= 0:
            bounds[node] = count_new(terrain.views, node, seen)
            if bounds[node] > best_worth * effort:
                best, best_worth = node, bounds[node] / effort
    return best
