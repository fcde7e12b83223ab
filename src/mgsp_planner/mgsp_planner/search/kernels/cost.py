"""Scores a waypoint plan by merging the robots' looks in time order, with OR and popcount.

The cost is the sum of the times at which samples are first seen, over as many as must be. The
recorded plan leaves snapshots, so an edit is scored only from the last one before it, and only
until a later one shows that it cannot catch up.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.bitsets import WORD, Bits, popcount
from graph_builder.kernels import Floats, inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_planner.optimisation.rng import Rng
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
from mgsp_planner.search.kernels.leg_store import WORK, LegStore
from mgsp_planner.search.kernels.waypoint_plan import WaypointPlan

_ALL = np.uint64(2**64 - 1)


@by_reference
class Timeline(NamedTuple):
    """The recorded plan at each multiple of `interval`: what is `seen`, `missing` and `paid`.

    A sample that is still missing at the `horizon` is charged that much. Waiting for a robot to
    pass a checkpoint is charged like waiting for `urgency` samples. A second of driving costs
    `makespan_weight` seconds of expected time. `done_at` is when the last sample of each word is
    seen.
    """

    interval: float
    horizon: float
    urgency: float
    makespan_weight: float
    seen: Bits
    missing: NDArray[np.int64]
    paid: Floats
    done_at: Floats
    scratch: Bits
    cursors: NDArray[Any]


def new_timeline(
    seen: Bits,
    missing: int,
    robots: int,
    makespan: float,
    horizon: float,
    urgency: float,
    makespan_weight: float,
) -> Timeline:
    """Return a timeline for plans of about this `makespan`, which begin with so much `seen`."""
    return Timeline(
        min(makespan, horizon) / SNAPSHOTS,
        horizon,
        urgency,
        makespan_weight,
        np.tile(seen, (SNAPSHOTS, 1)),
        np.full(SNAPSHOTS, missing, np.int64),
        np.zeros(SNAPSHOTS),
        np.zeros(len(seen)),
        seen.copy(),
        np.zeros(robots, CURSOR),
    )


@kernel
def record(timeline: Timeline, plan: WaypointPlan, store: LegStore, since: float) -> float:
    """Return the cost of `plan`, and make it the recorded one. Nothing changed before `since`."""
    first = _rewind(timeline, plan, store, since)
    missing, paid = timeline.missing[first], timeline.paid[first]
    for snapshot in range(first + 1, SNAPSHOTS):
        until = snapshot * timeline.interval
        missing, paid = _merge(timeline, plan, store, until, missing, paid, True)
        timeline.missing[snapshot], timeline.paid[snapshot] = missing, paid
        for word in range(len(timeline.scratch)):
            timeline.seen[snapshot, word] = timeline.scratch[word]
    missing, paid = _merge(timeline, plan, store, timeline.horizon, missing, paid, True)
    end = _note_gains(timeline, plan, store, first * timeline.interval)
    for word in range(len(timeline.scratch)):
        if timeline.scratch[word] != _ALL:
            timeline.done_at[word] = timeline.horizon if missing else end
    store.counts[WORK] += (SNAPSHOTS - first + 4) * len(timeline.scratch) // 8
    return total_cost(timeline, plan, missing, paid)


@kernel
def score(timeline: Timeline, plan: WaypointPlan, store: LegStore, window: EditWindow) -> float:
    """Return the cost of an edited `plan`, or infinity once it is clearly too high."""
    first = _rewind(timeline, plan, store, window.since)
    missing, paid = timeline.missing[first], timeline.paid[first]
    for snapshot in range(first + 1, SNAPSHOTS):
        until = snapshot * timeline.interval
        missing, paid = _merge(timeline, plan, store, until, missing, paid, False)
        if not missing:
            return total_cost(timeline, plan, missing, paid)
        if until >= window.settled:
            recorded = timeline.paid[snapshot] + timeline.missing[snapshot] * until
            lag = paid + missing * until - recorded + _later_delay(timeline, plan)
            if lag > window.allowed and lag - _head_start(timeline, snapshot) > window.allowed:
                return math.inf
    missing, paid = _merge(timeline, plan, store, timeline.horizon, missing, paid, False)
    return total_cost(timeline, plan, missing, paid)


@inline_kernel
def is_unseen(timeline: Timeline, snapshot: int, sample: int, rng: Rng) -> bool:
    """Tell whether the recorded plan has yet to see a `sample` at this `snapshot`."""
    word = timeline.seen[snapshot, sample // WORD]
    return not (word >> np.uint64(sample % WORD)) & np.uint64(1)


@inline_kernel
def _merge(
    timeline: Timeline,
    plan: WaypointPlan,
    store: LegStore,
    until: float,
    missing: int,
    paid: float,
    recording: bool,
) -> tuple[int, float]:
    """Take the looks before `until`, earliest first; return what is then missing and paid."""
    cursors, seen, work = timeline.cursors, timeline.scratch, 0
    while missing or recording:
        robot, time = earliest(cursors)
        if time >= until:
            break
        cursor = cursors[robot]
        look, gain = store.looks[cursor.look], 0
        for sighting in range(np.uint64(look.first), np.uint64(look.end)):
            word = store.words[sighting]
            new = store.masks[sighting] & ~seen[word]
            seen[word] |= new
            gain += popcount(new)
            if recording:
                timeline.done_at[word] = time if new else timeline.done_at[word]
        gain = min(gain, missing)
        missing -= gain
        paid += gain * time
        if recording:
            look.gain = gain
        work += LOOK_WORK + wide(look.end - look.first)
        move_on(cursor, plan, store, robot)
    store.counts[WORK] += work
    return missing, paid


@kernel
def _rewind(timeline: Timeline, plan: WaypointPlan, store: LegStore, since: float) -> int:
    """Go back to the last snapshot up to `since`, and return its number."""
    snapshot = min(int(since / timeline.interval), SNAPSHOTS - 1)
    time = snapshot * timeline.interval
    for word in range(len(timeline.scratch)):
        timeline.scratch[word] = timeline.seen[snapshot, word]
    set_cursors(timeline.cursors, plan, store, time)
    store.counts[WORK] += 40 * len(timeline.cursors) + len(timeline.scratch) // 4
    return snapshot


@kernel
def _later_delay(timeline: Timeline, plan: WaypointPlan) -> float:
    """Return about the least that the legs still to come add by being later, or earlier."""
    delay = 0.0
    for robot, cursor in enumerate(timeline.cursors):
        if cursor.position < plan.sizes[robot]:
            underway = plan.stops[robot, cursor.position]
            shift = underway.arrival - underway.former
            delay += min(underway.gain * shift, 0.0)
            for stop in plan.stops[robot, cursor.position + 1 : plan.sizes[robot]]:
                delay += stop.gain * (stop.arrival - stop.former)
    # A robot that is late loses some of its samples to the others, which softens the delay.
    return delay * (0.7 if delay > 0 else 1.2)


@kernel
def _head_start(timeline: Timeline, snapshot: int) -> float:
    """Return the most that is saved on samples that the recorded plan has yet to see."""
    time, saving = snapshot * timeline.interval, 0.0
    for word in range(len(timeline.scratch)):
        ahead = popcount(timeline.scratch[word] & ~timeline.seen[snapshot, word])
        if ahead:
            saving += ahead * (timeline.done_at[word] - time)
    return saving


@kernel
def _note_gains(timeline: Timeline, plan: WaypointPlan, store: LegStore, since: float) -> float:
    """Note each leg's gain and time, and drop useless final legs; return the makespan."""
    end = 0.0
    for robot, size in enumerate(plan.sizes):
        pace = plan.team.params[robot].pace
        for stop in plan.stops[robot, 1:size]:
            if stop.arrival >= since:
                leg = store.legs[stop.leg]
                stop.gain, stop.former = timeline.urgency * (stop.checkpoint > 0), stop.arrival
                for look in store.looks[leg.first_look : leg.end_look]:
                    if stop.arrival - pace * (leg.duration - look.time) < timeline.horizon:
                        stop.gain += look.gain
        end = max(end, drop_useless_legs(plan, robot))
    return end
