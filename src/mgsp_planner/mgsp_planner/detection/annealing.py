"""Annealing on detection time itself."""

import math
from typing import NamedTuple

from graph_builder.kernels import inline_kernel, kernel, wide
from mgsp_planner.detection.edits import REORDER, Draft, edit, pick_kind
from mgsp_planner.detection.itinerary import Change, Itinerary, copy_from, likely_delay
from mgsp_planner.detection.legs import NO_LEG, WORK, LegStore, forget_legs, fullness
from mgsp_planner.detection.limits import keeps_its_pins, link_in_range
from mgsp_planner.detection.terrain import Terrain
from mgsp_planner.detection.timeline import Doubt, Timeline, record, score
from mgsp_planner.dice import Dice, uniform

# The nodes that an edit may expand to find a way. Longer ways come about in several edits.
_PATIENCE = 1500
# A new order is scored only if this share of its likely delay could be accepted.
_TRUST = 0.15
# The least weight behind any place, as a share of one robot's.
_FLOOR = 0.05
_EDIT_WORK = 200


class Bench(NamedTuple):
    """One thread's plan, with its legs and its record."""

    draft: Draft
    store: LegStore
    timeline: Timeline


@kernel
def load(bench: Bench, terrain: Terrain) -> float:
    """Link and record the current itinerary in an emptied store, and return its cost."""
    draft, store, timeline = bench
    forget_legs(store)
    plan, patience = draft.current, len(terrain.network.places)
    for robot, size in enumerate(plan.sizes):
        for stop in plan.stops[robot, :size]:
            stop.leg = NO_LEG
        if link_in_range(plan, robot, wide(1), store, terrain, patience) == math.inf:
            return math.inf
    cost = record(timeline, plan, store, 0.0)
    for robot in range(len(plan.sizes)):
        copy_from(draft.trial, plan, robot, 0)
    return cost


@kernel
def anneal(
    bench: Bench,
    terrain: Terrain,
    cost: float,
    temperature: float,
    work: int,
    dice: Dice,
) -> float:
    """Try random edits of a loaded plan of this `cost` for so much `work`; return its new cost."""
    draft, store, timeline = bench
    current, trial = draft
    stop_at = store.counts[WORK] + work
    while store.counts[WORK] < stop_at:
        if fullness(store) > 0.9:
            cost = load(bench, terrain)
        kind = pick_kind(dice)
        change = edit(draft, kind, terrain, timeline, dice)
        store.counts[WORK] += _EDIT_WORK + 3 * current.sizes.sum()
        if change.position == 0:
            continue
        walker = current.crew.walkers[change.robot]
        unit = walker.reach / walker.speed * _gain_behind(current, change, timeline)
        allowed = -temperature * unit * math.log(uniform(dice))
        doubt = _link_trial(trial, change, kind, allowed, store, terrain)
        if doubt.settled < math.inf and score(timeline, trial, store, doubt) <= cost + allowed:
            cost = record(timeline, trial, store, doubt.since)
            for robot in range(len(trial.sizes)):
                copy_from(current, trial, robot, 1)
        else:
            copy_from(trial, current, change.robot, change.position)
            copy_from(trial, current, change.other, change.other_position)
    return cost


@kernel
def _link_trial(
    trial: Itinerary, change: Change, kind: int, allowed: float, store: LegStore, terrain: Terrain
) -> Doubt:
    """Link an edited trial. If it is not worth scoring, it never settles."""
    robot, position, other, other_position = change
    patience = wide(_PATIENCE)
    if not (keeps_its_pins(trial, robot) and keeps_its_pins(trial, other)):
        return Doubt(0.0, math.inf, allowed)
    if kind >= REORDER:
        delay = likely_delay(trial, robot, position, store, terrain)
        if other != robot:
            delay += likely_delay(trial, other, other_position, store, terrain)
        if _TRUST * delay > allowed:
            return Doubt(0.0, math.inf, allowed)
    since = trial.stops[robot, position - 1].arrival
    settled = link_in_range(trial, robot, position, store, terrain, patience)
    if other != robot and settled < math.inf:
        since = min(since, trial.stops[other, other_position - 1].arrival)
        later = link_in_range(trial, other, other_position, store, terrain, patience)
        settled = max(settled, later)
    return Doubt(since, settled, allowed)


@inline_kernel
def _gain_behind(plan: Itinerary, change: Change, timeline: Timeline) -> float:
    """Return about how many samples wait for a detour where `change` is."""
    behind = 0.0
    for robot, position in ((change.robot, change.position), (change.other, change.other_position)):
        for stop in plan.stops[robot, position : plan.sizes[robot]]:
            behind += stop.gain / 2
    return behind + _FLOOR * timeline.missing[0] / len(plan.sizes)
