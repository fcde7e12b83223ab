"""Scores a waypoint plan whose looks may miss. Each takes its chance off what is still missed.

The cost is the sum of the times of the looks, each weighted by what it detects, over as much as
must be detected. Amounts are in samples. An edit is scored from the last snapshot before it.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Floats, inline_kernel, kernel, wide
from graph_builder.kernels.lanes import LANES, load, save, spread, total
from graph_builder.kernels.references import by_reference
from mgsp_planner.optimisation.rng import Rng, uniform
from mgsp_planner.search.kernels.cursors import (
    CURSOR,
    LOOK_WORK,
    SNAPSHOTS,
    EditWindow,
    drop_useless_legs,
    earliest,
    move_on,
    set_cursors,
    total_cost,
)
from mgsp_planner.search.kernels.exposures import CERTAIN, Singles
from mgsp_planner.search.kernels.leg_store import WORK, LegStore
from mgsp_planner.search.kernels.waypoint_plan import WaypointPlan

# Merging a block takes as long as merging so many sightings of a sure detector.
_BLOCK_WORK = 2
# Every sample keeps this much, since arithmetic on numbers that have dwindled to nothing is slow.
_TRACE = 1e-20


@by_reference
class MissTimeline(NamedTuple):
    """The recorded plan at each multiple of `interval`: what is `missed`, `missing` and `paid`.

    The other fields are as in a `Timeline`.
    """

    interval: float
    horizon: float
    urgency: float
    makespan_weight: float
    missed: Singles
    missing: Floats
    paid: Floats
    scratch: Singles
    cursors: NDArray[Any]


def new_miss_timeline(
    missed: Singles,
    missing: float,
    robots: int,
    makespan: float,
    horizon: float,
    urgency: float,
    makespan_weight: float,
) -> MissTimeline:
    """Return a timeline for plans of about this `makespan`, which begin with so much `missed`."""
    return MissTimeline(
        min(makespan, horizon) / SNAPSHOTS,
        horizon,
        urgency,
        makespan_weight,
        np.tile(missed, (SNAPSHOTS, 1)),
        np.full(SNAPSHOTS, float(missing)),
        np.zeros(SNAPSHOTS),
        missed.copy(),
        np.zeros(robots, CURSOR),
    )


@kernel
def record(timeline: MissTimeline, plan: WaypointPlan, store: LegStore, since: float) -> float:
    """Return the cost of `plan`, and make it the recorded one. Nothing changed before `since`."""
    for robot, size in enumerate(plan.sizes):
        for stop in plan.stops[robot, 1:size]:
            stop.gain, stop.former = timeline.urgency * (stop.checkpoint > 0), stop.arrival
    # A leg may come twice in a plan, so its looks cannot keep their gains. All are taken anew.
    _rewind(timeline, plan, store, 0.0)
    missing, paid = timeline.missing[0], 0.0
    for snapshot in range(1, SNAPSHOTS):
        until = snapshot * timeline.interval
        missing, paid = _merge(timeline, plan, store, until, missing, paid, True)
        if until > since:
            timeline.missing[snapshot], timeline.paid[snapshot] = missing, paid
            _copy(timeline.missed[snapshot], timeline.scratch, store)
    missing, paid = _merge(timeline, plan, store, timeline.horizon, missing, paid, True)
    for robot in range(len(plan.sizes)):
        drop_useless_legs(plan, robot)
    return total_cost(timeline, plan, missing, paid)


@kernel
def score(timeline: MissTimeline, plan: WaypointPlan, store: LegStore, window: EditWindow) -> float:
    """Return the cost of an edited `plan`."""
    first = _rewind(timeline, plan, store, window.since)
    missing, paid = timeline.missing[first], timeline.paid[first]
    missing, paid = _merge(timeline, plan, store, timeline.horizon, missing, paid, False)
    return total_cost(timeline, plan, missing, paid)


@inline_kernel
def is_unseen(timeline: MissTimeline, snapshot: int, sample: int, rng: Rng) -> bool:
    """Draw whether the recorded plan has yet to detect a `sample` at this `snapshot`."""
    return uniform(rng) * timeline.missed[0, sample] < timeline.missed[snapshot, sample]


@inline_kernel
def take_look(store: LegStore, look: Any, missed: Singles, is_made: bool) -> float:
    """Return how much of what is `missed` a `look` detects. If it `is_made`, take that off."""
    gain, unit, trace = spread(0), spread(1 / CERTAIN), spread(_TRACE)
    for sighting in range(wide(look.first), wide(look.end)):
        block = store.words[sighting]
        before = load(missed, block)
        detected = before * (load(store.chances, sighting) * unit)
        if is_made:
            save(missed, block, before - detected + trace)
        gain = gain + detected
    return total(gain)


@inline_kernel
def _merge(
    timeline: MissTimeline,
    plan: WaypointPlan,
    store: LegStore,
    until: float,
    missing: float,
    paid: float,
    recording: bool,
) -> tuple[float, float]:
    """Take the looks before `until`, earliest first; return what is then missing and paid."""
    work = 0
    while missing:
        robot, time = earliest(timeline.cursors)
        if time >= until:
            break
        cursor = timeline.cursors[robot]
        look = store.looks[cursor.look]
        gain = min(take_look(store, look, timeline.scratch, True), missing)
        missing -= gain
        paid += gain * time
        if recording:
            plan.stops[robot, cursor.position].gain += gain
        work += LOOK_WORK + _BLOCK_WORK * wide(look.end - look.first)
        move_on(cursor, plan, store, robot)
    store.counts[WORK] += work
    return missing, paid


@kernel
def _rewind(timeline: MissTimeline, plan: WaypointPlan, store: LegStore, since: float) -> int:
    """Go back to the last snapshot up to `since`, and return its number."""
    snapshot = min(math.floor(since / timeline.interval), SNAPSHOTS - 1)
    _copy(timeline.scratch, timeline.missed[snapshot], store)
    set_cursors(timeline.cursors, plan, store, snapshot * timeline.interval)
    store.counts[WORK] += 40 * len(timeline.cursors)
    return snapshot


@inline_kernel
def _copy(target: Singles, source: Singles, store: LegStore) -> None:
    for block in range(len(source) // LANES):
        save(target, block, load(source, block))
    store.counts[WORK] += len(source) // LANES
