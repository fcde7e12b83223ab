"""Adds looks to the leg that is being worked out. Each tells whether it fitted in the store."""

import numpy as np

from graph_builder.geometry.bitsets import WORD, popcount
from graph_builder.geometry.visibility import Sector, is_within
from graph_builder.geometry.walls import point_at
from graph_builder.kernels import inline_kernel, kernel, wide
from graph_builder.kernels.lanes import save, spread
from mgsp_planner.search.kernels.exposures import CERTAIN, Exposures, add_exposure, take_chances
from mgsp_planner.search.kernels.leg_store import SIGHTINGS, WORK, LegStore, has_room, keep_look
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.kernels.team_arrays import RobotParams

# Exposing a block takes as long as merging so many sightings of a sure detector.
_EXPOSING_WORK = 8


@kernel
def look_in_sector(
    store: LegStore, arrays: RoadmapArrays, node: int, sector: Sector, time: float
) -> bool:
    """Do a camera's `look`, out of the way of the all-round one's inner loop."""
    return look(store, arrays, node, sector, time)


@inline_kernel
def look(
    store: LegStore, arrays: RoadmapArrays, node: int, sector: Sector | None, time: float
) -> bool:
    """Add what a sure detector newly sees from `node` at this `time`."""
    views, end = arrays.views, np.uint64(store.counts[SIGHTINGS])
    low, high = np.uint64(views.first[node]), np.uint64(views.first[node + 1])
    if not has_room(store, wide(high - low)):
        return False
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
    keep_look(store, time, wide(end))
    return True


@inline_kernel
def expose(
    store: LegStore,
    arrays: RoadmapArrays,
    params: RobotParams,
    node: int,
    sector: Sector,
    seconds: float,
) -> None:
    """Add so many `seconds` to the look under way, of a detector that may miss."""
    exposures: Exposures = store.exposures  # type: ignore[assignment]
    blocks = add_exposure(
        exposures, arrays.views, params.number, node, sector, seconds * params.pace
    )
    store.counts[WORK] += 20 + _EXPOSING_WORK * blocks


@kernel
def end_look(store: LegStore, exposures: Exposures, time: float) -> bool:
    """End the look under way at this `time`. It counts as made halfway through."""
    end, fits = store.counts[SIGHTINGS], has_room(store, exposures.filled[0])
    for block in exposures.blocks[: exposures.filled[0]]:
        chances = take_chances(exposures, wide(block))
        if fits:
            store.words[end] = block
            save(store.chances, end, chances * spread(CERTAIN) + spread(0.5))
            end += 1
    store.counts[WORK] += _EXPOSING_WORK * exposures.filled[0]
    keep_look(store, (exposures.began[0] + time) / 2, end)
    exposures.filled[0], exposures.began[0] = 0, time
    return fits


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
