"""Legs between waypoints, each worked out once: how long it takes, and what it sees when.

A leg is a run of looks, and a look a run of sightings: the bits of one word that the leg has not
seen before. A look between nodes borrows the view of the nearest one. A camera's look keeps the
part of that view that it faces, and its leg may end with a look turn. What it sees while it turns
from one leg to the next is not counted.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.bitsets import WORD, Bits, popcount
from graph_builder.geometry.visibility import Sector, is_within, sector_at
from graph_builder.geometry.walls import point_at
from graph_builder.kernels import Indices, inline_kernel, kernel, wide
from mgsp_planner.search.kernels.look_turns import DIRECTIONS, LOOK_TURNS, angle_of, wrapped
from mgsp_planner.search.kernels.paths import (
    SLOTS,
    PathWorkspace,
    find_path,
    new_workspace,
    slot_of,
)
from mgsp_planner.search.kernels.roadmap_arrays import (
    NO_NODE,
    RoadmapArrays,
    is_roomy,
    node_near,
    takes_a_tight_gap,
)
from mgsp_planner.search.kernels.team_arrays import RobotParams, bend_time, has_camera

NO_LEG = -1

_LEG = np.dtype(
    [
        ("origin", np.int32),
        ("goal", np.int32),
        ("first_look", np.int32),
        ("end_look", np.int32),
        ("style", np.int64),
        ("length", np.float64),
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
# A tight gap may cost a robot. Entering one is charged like driving this many reaches, which puts
# it late in a plan, and leaves it out if little lies behind it.
TIGHT_GAP_REACHES = 8.0
# Radians that a turning camera moves on between two looks.
_SWING = 0.8
# Stopping to turn is charged like this many bends.
_LOOK_TURN_PAUSES = 4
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
    workspace: PathWorkspace


def new_leg_store(arrays: RoadmapArrays, sightings: int | None = None) -> LegStore:
    """Return an empty store with room for this many `sightings`, by default for several plans."""
    sightings = sightings or max(2**19, 4 * len(arrays.samples))
    return LegStore(
        np.zeros(sightings // 32, _LEG),
        np.zeros(sightings // 4, _LOOK),
        np.zeros(sightings, np.uint32),
        np.zeros(sightings, np.uint64),
        np.full(SLOTS, NO_LEG, np.int32),
        np.zeros(4, np.int64),
        np.zeros(len(arrays.samples) // 64 + 1, np.uint64),
        new_workspace(arrays.graph),
    )


@kernel
def forget_legs(store: LegStore) -> None:
    """Empty the store."""
    store.table[:] = NO_LEG
    store.counts[:WORK] = 0


@inline_kernel
def fullness(store: LegStore) -> float:
    """Return the fraction of the store that is used."""
    return max(
        store.counts[_LEGS] / len(store.legs),
        store.counts[_LOOKS] / len(store.looks),
        store.counts[_SIGHTINGS] / len(store.words),
    )


@inline_kernel
def style_of(params: RobotParams, look_turn: int) -> int:
    """Return a number for all that tells apart two legs between the same nodes."""
    return params.motion * LOOK_TURNS + look_turn


@inline_kernel
def is_leg(store: LegStore, number: int, origin: int, goal: int, style: int) -> bool:
    """Tell whether the leg of this `number`, which may be `NO_LEG`, is the one described."""
    if number == NO_LEG:
        return False
    leg = store.legs[number]
    return leg.origin == origin and leg.goal == goal and leg.style == style


@inline_kernel
def known_leg(store: LegStore, origin: int, goal: int, style: int) -> int:
    """Return the leg between two nodes if the store has it, and otherwise `NO_LEG`."""
    number = wide(store.table[slot_of(origin, goal + (style << 20))])
    return number if is_leg(store, number, origin, goal, style) else NO_LEG


@kernel
def add_leg(
    store: LegStore,
    arrays: RoadmapArrays,
    params: RobotParams,
    ends: tuple[int, int],
    look_turn: int,
    patience: int,
) -> int:
    """Return a new leg, or `NO_LEG` if the store is full or `patience` finds no way.

    One that goes nowhere begins facing as its look turn does, or for a spin, as the robot starts.
    """
    origin, goal = ends
    corners = 1
    if origin != goal:
        corners = find_path(store.workspace, arrays.graph, origin, goal, patience)
    store.counts[WORK] += _STRAIGHT_WORK if 0 < corners <= 2 else _BENT_WORK
    number = store.counts[_LEGS]
    if corners == 0 or number == len(store.legs):
        return NO_LEG
    leg, views = store.legs[number], arrays.views
    leg.origin, leg.goal, leg.style = origin, goal, style_of(params, look_turn)
    leg.first_look = store.counts[_LOOKS]
    leg.first_heading = leg.last_heading = (
        params.heading if look_turn > DIRECTIONS else angle_of(look_turn, 0.0, params.field_of_view)
    )
    if not has_camera(params):
        for entry in range(views.first[origin], views.first[origin + 1]):
            store.seen_on_leg[views.words[entry]] = views.masks[entry]
    fitted = _drive(store, arrays, params, leg, corners)
    if fitted and look_turn:
        fitted = _turn_to_look(store, arrays, params, leg, look_turn)
    store.seen_on_leg[:] = 0
    if not fitted:
        return NO_LEG
    leg.end_look = store.counts[_LOOKS]
    store.counts[_LEGS] += 1
    store.table[slot_of(origin, goal + (leg.style << 20))] = number
    return number


@kernel
def _drive(
    store: LegStore, arrays: RoadmapArrays, params: RobotParams, leg: Any, corners: int
) -> bool:
    """Time the latest way and look along it. Tell whether all that fitted in the store."""
    graph, way = arrays.graph, store.workspace.corners
    time = leg.length = 0.0
    for index in range(1, corners):
        x, y = point_at(graph.places, way[index - 1])
        across, up = graph.places[way[index], 0] - x, graph.places[way[index], 1] - y
        heading, length = math.atan2(up, across), math.sqrt(across**2 + up**2)
        if index == 1:
            leg.first_heading = heading
        else:
            time += bend_time(params, leg.last_heading, heading)
        leg.last_heading = heading
        leg.length += length
        strides = int(length / params.stride) + 1
        pace = length / strides / params.speed
        if graph.margins[way[index]] > 0 and not is_roomy(graph, way[index - 1], way[index]):
            pace *= _TIGHT_SLOWDOWN
            if takes_a_tight_gap(graph, way[index - 1], way[index]):
                time += TIGHT_GAP_REACHES * params.reach / params.speed
        if has_camera(params):
            sector = sector_at((x, y), heading, params.field_of_view)
            if not _look_in_sector(store, arrays, wide(way[index - 1]), sector, time):
                return False
        for stride in range(1, strides + 1):
            place = x + across * stride / strides, y + up * stride / strides
            node = wide(way[index])
            if stride < strides:
                node = node_near(arrays.lookup, params.layer, place)
            # What a stride brings into view comes, on average, halfway through it.
            if node != NO_NODE and not (
                _look_in_sector(
                    store,
                    arrays,
                    node,
                    sector_at(place, heading, params.field_of_view),
                    time + pace / 2,
                )
                if has_camera(params)
                else _look(store, arrays, node, None, time + pace / 2)
            ):
                return False
            time += pace
    leg.duration = time
    return True


@kernel
def _turn_to_look(
    store: LegStore, arrays: RoadmapArrays, params: RobotParams, leg: Any, look_turn: int
) -> bool:
    """End a leg with a look turn. Tell whether what that sees fitted in the store."""
    angle, node = angle_of(look_turn, leg.last_heading, params.field_of_view), wide(leg.goal)
    viewpoint, swings = point_at(arrays.graph.places, node), int(abs(angle) / _SWING) + 1
    swing = angle / swings
    leg.duration += _LOOK_TURN_PAUSES * params.pause
    for _ in range(swings):
        sector = sector_at(
            viewpoint, leg.last_heading + swing / 2, params.field_of_view + abs(swing) + 1e-6
        )
        time = abs(swing) / params.turn_rate
        if not _look_in_sector(store, arrays, node, sector, leg.duration + time / 2):
            return False
        leg.last_heading = wrapped(leg.last_heading + swing)
        leg.duration += time
    return True


@kernel
def _look_in_sector(
    store: LegStore, arrays: RoadmapArrays, node: int, sector: Sector, time: float
) -> bool:
    """Do a camera's `_look`, out of the way of the all-round one's inner loop."""
    return _look(store, arrays, node, sector, time)


@inline_kernel
def _look(
    store: LegStore, arrays: RoadmapArrays, node: int, sector: Sector | None, time: float
) -> bool:
    views, first = arrays.views, np.uint64(store.counts[_SIGHTINGS])
    low, high = np.uint64(views.first[node]), np.uint64(views.first[node + 1])
    if store.counts[_LOOKS] == len(store.looks) or first + (high - low) >= len(store.words):
        return False
    end = first
    for entry in range(low, high):
        word = views.words[entry]
        new = views.masks[entry] & ~store.seen_on_leg[word]
        if sector is not None:
            store.counts[WORK] += popcount(new)
            new = _faced(sector, arrays, WORD * wide(word), new)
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


@inline_kernel
def _faced(sector: Sector, arrays: RoadmapArrays, first_sample: int, bits: np.uint64) -> np.uint64:
    """Return those `bits` of a word whose samples lie in `sector`."""
    faced, one = np.uint64(0), np.uint64(1)
    while bits:
        lowest = bits & (~bits + one)
        place = point_at(arrays.samples, first_sample + popcount(lowest - one))
        faced |= lowest * np.uint64(is_within(sector, place))
        bits ^= lowest
    return faced
