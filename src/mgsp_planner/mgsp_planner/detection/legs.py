"""Legs between waypoints, each worked out once: how long it takes, and what it sees when.

A leg is a run of looks, and a look a run of sightings: the bits of one word that the leg has not
seen before. A look between nodes borrows the view of the nearest one.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.bitsets import Bits
from graph_builder.kernels import Indices, inline_kernel, kernel, wide
from graph_builder.walls import point_at
from mgsp_planner.detection.terrain import NO_NODE, Gait, Terrain, is_roomy, node_near
from mgsp_planner.detection.ways import SLOTS, Pathfinder, find_way, new_pathfinder, slot_of

NO_LEG = -1

_LEG = np.dtype(
    [
        ("origin", np.int32),
        ("goal", np.int32),
        ("first_look", np.int32),
        ("end_look", np.int32),
        ("duration", np.float64),
        ("first_heading", np.float64),
        ("last_heading", np.float64),
    ]
)
# `gain` is how many samples the look sees first, in the plan that was last recorded.
_LOOK = np.dtype(
    [("time", np.float32), ("first", np.uint32), ("end", np.uint32), ("gain", np.int32)]
)
# Driving without the margin is planned as this much slower, so it is done only where it must be.
_TIGHT_SLOWDOWN = 1.3
# Work is counted in sightings merged. These take as long as that many.
_STRAIGHT_WORK, _BENT_WORK = 400, 6000
_LEGS, _LOOKS, _SIGHTINGS, WORK = range(4)


class LegStore(NamedTuple):
    """One thread's legs, in arrays that fill from the front, with a hash `table` over them."""

    legs: NDArray[Any]
    looks: NDArray[Any]
    words: NDArray[np.uint32]
    masks: Bits
    table: Indices
    counts: NDArray[np.int64]
    seen_on_leg: Bits
    pathfinder: Pathfinder


def new_leg_store(terrain: Terrain, sightings: int | None = None) -> LegStore:
    """Return an empty store with room for this many `sightings`, by default for several plans."""
    sightings = sightings or max(2**19, 4 * len(terrain.samples))
    return LegStore(
        np.zeros(sightings // 32, _LEG),
        np.zeros(sightings // 4, _LOOK),
        np.zeros(sightings, np.uint32),
        np.zeros(sightings, np.uint64),
        np.full(SLOTS, NO_LEG, np.int32),
        np.zeros(4, np.int64),
        np.zeros(len(terrain.samples) // 64 + 1, np.uint64),
        new_pathfinder(terrain.network),
    )


@kernel
def forget_legs(store: LegStore) -> None:
    """Empty the store."""
    store.table[:] = NO_LEG
    store.counts[:WORK] = 0


@inline_kernel
def fullness(store: LegStore) -> float:
    """Return the share of the store that is used."""
    return max(
        store.counts[_LEGS] / len(store.legs),
        store.counts[_LOOKS] / len(store.looks),
        store.counts[_SIGHTINGS] / len(store.words),
    )


@inline_kernel
def known_leg(store: LegStore, origin: int, goal: int) -> int:
    """Return the leg between two nodes if the store has it, and otherwise `NO_LEG`."""
    leg = wide(store.table[slot_of(origin, goal)])
    known = leg != NO_LEG and store.legs[leg].origin == origin and store.legs[leg].goal == goal
    return leg if known else NO_LEG


@kernel
def add_leg(store: LegStore, terrain: Terrain, origin: int, goal: int, patience: int) -> int:
    """Return a new leg, or `NO_LEG` if the store is full or `patience` finds no way."""
    corners = find_way(store.pathfinder, terrain.network, origin, goal, patience)
    store.counts[WORK] += _STRAIGHT_WORK if corners == 2 else _BENT_WORK
    number = store.counts[_LEGS]
    if corners == 0 or number == len(store.legs):
        return NO_LEG
    leg, views = store.legs[number], terrain.views
    leg.origin, leg.goal, leg.first_look = origin, goal, store.counts[_LOOKS]
    for entry in range(views.first[origin], views.first[origin + 1]):
        store.seen_on_leg[views.words[entry]] = views.masks[entry]
    fitted = _drive(store, terrain, leg, corners)
    store.seen_on_leg[:] = 0
    if not fitted:
        return NO_LEG
    leg.end_look = store.counts[_LOOKS]
    store.counts[_LEGS] += 1
    store.table[slot_of(origin, goal)] = number
    return number


@inline_kernel
def bend_time(gait: Gait, heading: float, next_heading: float) -> float:
    """Return what a change of heading is charged."""
    turn = abs(next_heading - heading)
    return min(turn, abs(math.tau - turn)) / gait.turn_rate + gait.pause


@kernel
def _drive(store: LegStore, terrain: Terrain, leg: Any, corners: int) -> bool:
    """Time the latest way and look along it. Tell whether all that fitted in the store."""
    network, gait, way = terrain.network, terrain.gait, store.pathfinder.corners
    time = 0.0
    for index in range(1, corners):
        x, y = point_at(network.places, way[index - 1])
        across, up = network.places[way[index], 0] - x, network.places[way[index], 1] - y
        heading, length = math.atan2(up, across), math.sqrt(across**2 + up**2)
        if index == 1:
            leg.first_heading = heading
        else:
            time += bend_time(gait, leg.last_heading, heading)
        leg.last_heading = heading
        strides = int(length / gait.stride) + 1
        pace = length / strides / gait.speed
        if network.tolerance > 0 and not is_roomy(network, way[index - 1], way[index]):
            pace *= _TIGHT_SLOWDOWN
        for stride in range(1, strides + 1):
            place = x + across * stride / strides, y + up * stride / strides
            node = way[index] if stride == strides else node_near(terrain.finder, place)
            # What a stride brings into view comes, on average, halfway through it.
            if node != NO_NODE and not _look(store, terrain, node, time + pace / 2):
                return False
            time += pace
    leg.duration = time
    return True


@inline_kernel
def _look(store: LegStore, terrain: Terrain, node: int, time: float) -> bool:
    views, first = terrain.views, np.uint64(store.counts[_SIGHTINGS])
    low, high = np.uint64(views.first[node]), np.uint64(views.first[node + 1])
    if store.counts[_LOOKS] == len(store.looks) or first + (high - low) >= len(store.words):
        return False
    end = first
    for entry in range(low, high):
        word = views.words[entry]
        new = views.masks[entry] & ~store.seen_on_leg[word]
        store.seen_on_leg[word] |= new
        store.words[end], store.masks[end] = word, new
        end += np.uint64(new != 0)
    store.counts[WORK] += 20 + 2 * wide(high - low)
    if end > first:
        look = store.looks[store.counts[_LOOKS]]
        look.time, look.first, look.end, look.gain = time, first, end, 0
        store.counts[_LOOKS] += 1
        store.counts[_SIGHTINGS] = end
    return True
