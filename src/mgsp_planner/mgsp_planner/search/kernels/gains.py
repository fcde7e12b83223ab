"""What a node or a leg has to gain, for greedy plans: new samples, or detections to be expected.

Without `exposures` the state is the bits of what is seen, and with them the weight still missed.
"""

import math
from typing import Any

from numpy.typing import NDArray

from graph_builder.geometry.bitsets import Bits, count_new, popcount
from graph_builder.geometry.visibility import sector_at
from graph_builder.geometry.walls import point_at
from graph_builder.kernels import by_class, inline_kernel, kernel
from mgsp_planner.search.kernels.exposures import Exposures, Singles, add_exposure, pending_gain
from mgsp_planner.search.kernels.leg_store import LegStore
from mgsp_planner.search.kernels.look_turns import LOOK_TURNS, WAITS, wait_of
from mgsp_planner.search.kernels.miss_cost import take_look
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.kernels.team_arrays import RobotParams

Seen = NDArray[Any]
# A step of a detector that misses lasts for so many reaches, or so many of its least waits.
_STEP_REACHES, _STEP_WAITS = 0.5, 4.0
# It waits out the rest of a step of which it drives less than this fraction.
_SHORT_STEP = 0.25


@inline_kernel
def step_time(params: RobotParams) -> float:
    """Return the seconds for which a detector that misses is reckoned to look from a node."""
    return max(_STEP_REACHES * params.reach / params.speed, _STEP_WAITS * params.least_wait)


@kernel
def wait_after(params: RobotParams, metres: float) -> int:
    """Return the look turn that only waits, for as long as suits a step of so many `metres`."""
    driving, level = metres / params.speed, 0
    if params.least_wait and driving < _SHORT_STEP * step_time(params):
        rest, level = step_time(params) - driving, 1
        while level + 1 < WAITS and wait_of(LOOK_TURNS * (level + 1), params.least_wait) <= rest:
            level += 1
    return LOOK_TURNS * level


@kernel
def _new_at(_: None, arrays: RoadmapArrays, params: RobotParams, node: int, seen: Bits) -> float:
    return count_new(arrays.views, node, seen)


@kernel
def _detected_at(
    exposures: Exposures, arrays: RoadmapArrays, params: RobotParams, node: int, missed: Singles
) -> float:
    all_round = sector_at(point_at(arrays.graph.places, node), 0.0, math.tau)
    add_exposure(exposures, arrays.views, params.number, node, all_round, step_time(params))
    return pending_gain(exposures, missed)


@kernel
def _new_on(_: None, store: LegStore, number: int, seen: Bits, is_driven: bool) -> float:
    leg, gain = store.legs[number], 0
    for look in store.looks[leg.first_look : leg.end_look]:
        for sighting in range(look.first, look.end):
            gain += popcount(store.masks[sighting] & ~seen[store.words[sighting]])
            if is_driven:
                seen[store.words[sighting]] |= store.masks[sighting]
    return float(gain)


@kernel
def _detected_on(
    _: Exposures, store: LegStore, number: int, missed: Singles, is_driven: bool
) -> float:
    """Unless the leg `is_driven`, this counts twice what two of its looks detect."""
    leg, gain = store.legs[number], 0.0
    for look in store.looks[leg.first_look : leg.end_look]:
        gain += take_look(store, look, missed, is_driven)
    return gain


gain_at = by_class(Exposures, _detected_at, _new_at)
gain_on = by_class(Exposures, _detected_on, _new_on)
