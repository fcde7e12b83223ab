"""The legs that one thread has worked out, so that each is worked out once.

A leg is a run of looks, and a look a run of sightings. For a team that never misses, a sighting is
the bits of one word that the leg has not seen before. For any other, it is the chance of detecting
each sample of one block.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.bitsets import Bits
from graph_builder.kernels import Indices, inline_kernel, kernel, wide
from graph_builder.kernels.lanes import LANES
from graph_builder.kernels.references import by_reference
from mgsp_planner.search.kernels.exposures import Exposures
from mgsp_planner.search.kernels.look_turns import LOOK_TURNS
from mgsp_planner.search.kernels.paths import SLOTS, PathWorkspace, new_workspace, slot_of
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.kernels.team_arrays import RobotParams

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
LEGS, LOOKS, SIGHTINGS, WORK = range(4)


@by_reference
class LegStore(NamedTuple):
    """Arrays that fill from the front, with a hash `table` over the legs.

    A sighting of a word has one of the `masks`. With `exposures`, it is of a block, and has a
    block of the `chances`.
    """

    legs: NDArray[Any]
    looks: NDArray[Any]
    words: NDArray[np.uint32]
    masks: Bits
    chances: NDArray[np.uint16]
    table: Indices
    counts: NDArray[np.int64]
    seen_on_leg: Bits
    workspace: PathWorkspace
    exposures: Exposures | None


def new_leg_store(
    arrays: RoadmapArrays, sightings: int | None = None, exposures: Exposures | None = None
) -> LegStore:
    """Return an empty store with room for this many `sightings`, by default for several plans."""
    is_sure = exposures is None
    sightings = sightings or max(2**19, 4 * len(arrays.samples)) // (1 if is_sure else 2)
    return LegStore(
        np.zeros(sightings // 32, _LEG),
        np.zeros(sightings // 4, _LOOK),
        np.zeros(sightings, np.uint32),
        np.zeros(sightings if is_sure else 0, np.uint64),
        np.zeros(0 if is_sure else sightings * LANES, np.uint16),
        np.full(SLOTS, NO_LEG, np.int32),
        np.zeros(4, np.int64),
        np.zeros(len(arrays.samples) // 64 + 1, np.uint64),
        new_workspace(arrays.graph),
        exposures,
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
        store.counts[LEGS] / len(store.legs),
        store.counts[LOOKS] / len(store.looks),
        store.counts[SIGHTINGS] / len(store.words),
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


@inline_kernel
def keep_leg(store: LegStore) -> None:
    """Keep the leg that has just been filled in, with the looks since its first."""
    leg = store.legs[store.counts[LEGS]]
    leg.end_look = store.counts[LOOKS]
    store.table[slot_of(leg.origin, leg.goal + (leg.style << 20))] = store.counts[LEGS]
    store.counts[LEGS] += 1


@inline_kernel
def keep_look(store: LegStore, time: float, end: int) -> None:
    """Keep the sightings that have been filled in up to `end` as a look, if there are any."""
    if end > store.counts[SIGHTINGS]:
        look = store.looks[store.counts[LOOKS]]
        look.time, look.first, look.end, look.gain = time, store.counts[SIGHTINGS], end, 0
        store.counts[LOOKS] += 1
        store.counts[SIGHTINGS] = end


@inline_kernel
def has_room(store: LegStore, sightings: int) -> bool:
    """Tell whether another look of so many `sightings` fits."""
    room = len(store.words) - store.counts[SIGHTINGS]
    return store.counts[LOOKS] < len(store.looks) and sightings < room
