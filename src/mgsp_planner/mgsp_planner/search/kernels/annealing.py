"""Annealing on detection time itself."""

import math
from typing import NamedTuple

from graph_builder.kernels import inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_planner.optimisation.rng import Rng, uniform
from mgsp_planner.search.kernels.cursors import EditWindow
from mgsp_planner.search.kernels.edits import REORDER, EditBuffer, edit, pick_kind
from mgsp_planner.search.kernels.leg_store import NO_LEG, WORK, LegStore, forget_legs, fullness
from mgsp_planner.search.kernels.limits import keeps_its_checkpoints, link_in_range
from mgsp_planner.search.kernels.roadmap_arrays import RoadmapArrays
from mgsp_planner.search.kernels.timelines import AnyTimeline, record, score
from mgsp_planner.search.kernels.waypoint_plan import Change, WaypointPlan, copy_from, likely_delay

# The nodes that an edit may expand to find a way. Longer ways come about in several edits.
_PATIENCE = 1500
# A new order is scored only if this fraction of its likely delay could be accepted.
_TRUST = 0.15
# The least weight behind any place, as a fraction of one robot's.
_FLOOR = 0.05
_EDIT_WORK = 200


@by_reference
class AnnealingState(NamedTuple):
    """One thread's plan, with its legs and its record."""

    buffer: EditBuffer
    store: LegStore
    timeline: AnyTimeline


@kernel
def load(annealing: AnnealingState, arrays: RoadmapArrays) -> float:
    """Link and record the current waypoint plan in an emptied store, and return its cost."""
    buffer, store, timeline = annealing.buffer, annealing.store, annealing.timeline
    forget_legs(store)
    plan, patience = buffer.current, len(arrays.graph.places)
    for robot, size in enumerate(plan.sizes):
        for stop in plan.stops[robot, :size]:
            stop.leg = NO_LEG
        if link_in_range(plan, robot, wide(1), store, arrays, patience) == math.inf:
            return math.inf
    cost = record(timeline, plan, store, 0.0)
    for robot in range(len(plan.sizes)):
        copy_from(buffer.trial, plan, robot, 0)
    return cost


@kernel
def anneal(
    annealing: AnnealingState,
    arrays: RoadmapArrays,
    cost: float,
    temperature: float,
    work: int,
    rng: Rng,
) -> float:
    """Try random edits of a loaded plan of this `cost` for so much `work`; return its new cost."""
    buffer, store, timeline = annealing.buffer, annealing.store, annealing.timeline
    current, trial = buffer.current, buffer.trial
    stop_at = store.counts[WORK] + work
    while store.counts[WORK] < stop_at:
        if fullness(store) > 0.9:
            cost = load(annealing, arrays)
        kind = pick_kind(rng)
        change = edit(buffer, kind, arrays, timeline, rng)
        store.counts[WORK] += _EDIT_WORK + 3 * current.sizes.sum()
        if change.position == 0:
            continue
        params = current.team.params[change.robot]
        unit = params.reach / params.speed * _gain_behind(current, change, timeline)
        allowed = -temperature * unit * math.log(uniform(rng))
        window = _link_trial(trial, change, kind, allowed, store, arrays)
        if window.settled < math.inf and score(timeline, trial, store, window) <= cost + allowed:
            cost = record(timeline, trial, store, window.since)
            for robot in range(len(trial.sizes)):
                copy_from(current, trial, robot, 1)
        else:
            copy_from(trial, current, change.robot, change.position)
            copy_from(trial, current, change.other, change.other_position)
    return cost


@kernel
def _link_trial(
    trial: WaypointPlan,
    change: Change,
    kind: int,
    allowed: float,
    store: LegStore,
    arrays: RoadmapArrays,
) -> EditWindow:
    """Link an edited trial. If it is not worth scoring, it never settles."""
    robot, position, other, other_position = change
    patience = wide(_PATIENCE)
    if not (keeps_its_checkpoints(trial, robot) and keeps_its_checkpoints(trial, other)):
        return EditWindow(0.0, math.inf, allowed)
    if kind >= REORDER:
        delay = likely_delay(trial, robot, position, store, arrays)
        if other != robot:
            delay += likely_delay(trial, other, other_position, store, arrays)
        if _TRUST * delay > allowed:
            return EditWindow(0.0, math.inf, allowed)
    since = trial.stops[robot, position - 1].arrival
    settled = link_in_range(trial, robot, position, store, arrays, patience)
    if other != robot and settled < math.inf:
        since = min(since, trial.stops[other, other_position - 1].arrival)
        later = link_in_range(trial, other, other_position, store, arrays, patience)
        settled = max(settled, later)
    return EditWindow(since, settled, allowed)


@inline_kernel
def _gain_behind(plan: WaypointPlan, change: Change, timeline: AnyTimeline) -> float:
    """Return about how many samples wait for a detour where `change` is."""
    behind = 0.0
    for robot, position in ((change.robot, change.position), (change.other, change.other_position)):
        for stop in plan.stops[robot, position : plan.sizes[robot]]:
            behind += stop.gain / 2
    return behind + _FLOOR * timeline.missing[0] / len(plan.sizes)
