"""Random edits of an itinerary: some move waypoints on the map, and some change their order."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.bitsets import WORD
from graph_builder.kernels import inline_kernel, kernel, wide
from graph_builder.walls import Point, point_at, squared_distance
from mgsp_planner.detection.crew import has_camera
from mgsp_planner.detection.gestures import DIRECTIONS, GESTURES, facing
from mgsp_planner.detection.itinerary import Change, Itinerary
from mgsp_planner.detection.legs import NO_LEG
from mgsp_planner.detection.terrain import NO_NODE, Terrain, node_near
from mgsp_planner.detection.timeline import Timeline
from mgsp_planner.dice import Dice, below, uniform
from mgsp_planner.routing.auto.trades import Stretch, Trade, is_real, trade_of

# Edits from REORDER on leave the waypoints where they are.
SHIFT, SHIFT_PAIR, INSERT, DROP, MERGE, FETCH, RECONNECT, PULL, SWAP, DEFER = KINDS = range(10)
REORDER = RECONNECT
_KIND_BY_ROLL = np.repeat(KINDS, [16, 3, 6, 6, 4, 3, 24, 28, 5, 5])
_NO_CHANGE = Change(0, 0, 0, 0)
# The share of its shifts in which a robot with a camera changes where it looks instead.
_GAZING = 0.4


class Draft(NamedTuple):
    """The `current` itinerary, and the `trial` that edits are made in."""

    current: Itinerary
    trial: Itinerary


@inline_kernel
def pick_kind(dice: Dice) -> int:
    """Return a kind of edit."""
    return _KIND_BY_ROLL[below(dice, len(_KIND_BY_ROLL))]


@kernel
def edit(draft: Draft, kind: int, terrain: Terrain, timeline: Timeline, dice: Dice) -> Change:
    """Edit the trial, which equals the current itinerary. A change at position 0 is none."""
    if kind == FETCH:
        return _fetch(draft, terrain, timeline, dice)
    robot, position = _any_stop(draft.current, dice)
    if kind >= REORDER:
        return _make(draft, _reordering(draft.current, kind, robot, position, terrain, dice))
    walker, stop = draft.current.crew.walkers[robot], draft.current.stops[robot, position]
    if kind == SHIFT and has_camera(walker) and uniform(dice) < _GAZING:
        return _look_elsewhere(draft, robot, position, dice)
    size, places = draft.current.sizes[robot], terrain.network.places
    here = point_at(places, stop.node)
    ahead = point_at(places, draft.current.stops[robot, min(position + 1, size - 1)].node)
    across, up = _step(walker.reach, dice)
    if kind == DROP:
        return _splice(draft, robot, position, _run_length(dice), NO_NODE, 0)
    # An inserted or merged waypoint lies near the line to the next.
    share = uniform(dice) if kind in (INSERT, MERGE) else 0.0
    place = here[0] + share * (ahead[0] - here[0]), here[1] + share * (ahead[1] - here[1])
    node = node_near(terrain.finder, walker.layer, (place[0] + across, place[1] + up))
    if node == NO_NODE or node == stop.node:
        return _NO_CHANGE
    if kind == INSERT:
        gesture = below(dice, GESTURES) if has_camera(walker) and below(dice, 2) else 0
        return _splice(draft, robot, position + 1, 0, node, gesture)
    change = _splice(draft, robot, position, 2 if kind == MERGE else 1, node, wide(stop.gesture))
    if kind == SHIFT_PAIR and change.position and position + 1 < size:
        follower = node_near(terrain.finder, walker.layer, (ahead[0] + across, ahead[1] + up))
        if follower != NO_NODE and not draft.trial.stops[robot, position + 1].pin:
            draft.trial.stops[robot, position + 1].node = follower
    return change


@kernel
def _look_elsewhere(draft: Draft, robot: int, position: int, dice: Dice) -> Change:
    """Change the gesture at a waypoint, or add a further one there."""
    stop, roll = draft.trial.stops[robot, position], below(dice, 8)
    if position == 0 or roll == 0:
        return _splice(
            draft, robot, position + 1, 0, wide(stop.node), 1 + below(dice, GESTURES - 1)
        )
    if roll < 4 and 0 < stop.gesture <= DIRECTIONS:
        stop.gesture = 1 + (stop.gesture - 2 * below(dice, 2)) % DIRECTIONS
    else:
        stop.gesture = 0 if roll == 4 and stop.gesture else below(dice, GESTURES)
    return Change(robot, position, robot, position)


@kernel
def _fetch(draft: Draft, terrain: Terrain, timeline: Timeline, dice: Dice) -> Change:
    """Insert a waypoint that may see a sample that is seen late or never."""
    checkpoint = below(dice, len(timeline.seen))
    sample = below(dice, len(terrain.samples))
    for _ in range(200):
        word = timeline.seen[checkpoint, sample // WORD]
        if not (word >> np.uint64(sample % WORD)) & np.uint64(1):
            break
        sample = below(dice, len(terrain.samples))
    x, y = point_at(terrain.samples, sample)
    robot, position = _stop_near(draft.current, terrain, (x, y), -1, 0, dice)
    if below(dice, 4) == 0:
        position = draft.current.sizes[robot] - 1
    else:
        position = max(position - below(dice, 2), 0)
    walker = draft.current.crew.walkers[robot]
    there = point_at(terrain.network.places, draft.current.stops[robot, position].node)
    share = uniform(dice) * min(walker.reach / math.sqrt(squared_distance((x, y), there)), 1)
    place = x + share * (there[0] - x), y + share * (there[1] - y)
    node = node_near(terrain.finder, walker.layer, place)
    if node == NO_NODE:
        return _NO_CHANGE
    gesture = 0
    if has_camera(walker) and below(dice, 2):
        gesture = facing(math.atan2(y - there[1], x - there[0]))
    return _splice(draft, robot, position + 1, 0, node, gesture)


@kernel
def _reordering(
    plan: Itinerary, kind: int, robot: int, here: int, terrain: Terrain, dice: Dice
) -> Trade:
    """Return a trade that leads from a waypoint to one near it, or puts some off until the end."""
    size, length, back = plan.sizes[robot], _run_length(dice), below(dice, 2) == 1
    if kind == DEFER:
        other = robot if below(dice, 2) else below(dice, len(plan.sizes))
        if below(dice, 3) == 0:
            length += below(dice, size - here)
        end, high = plan.sizes[other], min(here + 1 + length, size)
        return trade_of(Stretch(robot, here + 1, high, back), Stretch(other, end, end, False))
    place = point_at(terrain.network.places, plan.stops[robot, here].node)
    other, there = _stop_near(plan, terrain, place, robot, here, dice)
    given = Stretch(robot, here + 1, here + 1, False)
    taken = Stretch(other, there, there + length, False)
    if back:
        taken = Stretch(other, there + 1 - length, there + 1, True)
    if kind == RECONNECT and other == robot:
        low, high = min(here, there) + back, max(here, there) + back
        given, taken = Stretch(robot, low, high, True), Stretch(robot, high, high, False)
    elif kind == RECONNECT:
        given = Stretch(robot, here + 1, size, back and below(dice, 4) == 0)
        taken = Stretch(other, there, plan.sizes[other], False)
    elif kind == SWAP:
        given = Stretch(robot, here + 1, here + 1 + _run_length(dice), below(dice, 2) == 1)
    elif here + 1 < size and below(dice, 2):
        # The stretch ends near the waypoint that is to follow it.
        place = point_at(terrain.network.places, plan.stops[robot, here + 1].node)
        found, last = _stop_near(plan, terrain, place, robot, here + 1, dice)
        if found == other:
            taken = Stretch(other, min(there, last), max(there, last) + 1, last < there)
    return trade_of(given, taken)


@kernel
def _make(draft: Draft, trade: Trade) -> Change:
    (first, second), sizes = trade, draft.current.sizes
    growth = (second.high - second.low) - (first.high - first.low)
    longest = max(sizes[first.route] + growth, sizes[second.route] - growth)
    if not is_real(sizes, trade) or longest > draft.trial.stops.shape[1]:
        return _NO_CHANGE
    alone = first.route == second.route
    between = Stretch(first.route, first.high, second.low if alone else sizes[first.route], False)
    end = _put(draft, first.route, _put(draft, first.route, first.low, second), between)
    end = _put(draft, second.route, end if alone else second.low, first)
    _put(draft, second.route, end, Stretch(second.route, second.high, sizes[second.route], False))
    return Change(first.route, first.low, second.route, first.low if alone else second.low)


@kernel
def _splice(
    draft: Draft, robot: int, position: int, dropped: int, node: int, gesture: int
) -> Change:
    """Replace `dropped` waypoints from `position` on by `node`, or by nothing."""
    size = draft.current.sizes[robot]
    if position == 0 or position + dropped > size or size == draft.trial.stops.shape[1]:
        return _NO_CHANGE
    if node != NO_NODE:
        stop = draft.trial.stops[robot, position]
        stop.node, stop.gesture, stop.pin, stop.leg, stop.gain = node, gesture, 0, NO_LEG, 0.0
    rest = Stretch(robot, position + dropped, size, False)
    _put(draft, robot, position + (node != NO_NODE), rest)
    return Change(robot, position, robot, position)


@kernel
def _put(draft: Draft, robot: int, position: int, stretch: Stretch) -> int:
    """End a robot's trial with a stretch of the current itinerary, and return its new size."""
    route, low, high, flipped = stretch
    for step in range(high - low):
        source = high - 1 - step if flipped else low + step
        draft.trial.stops[robot, position + step] = draft.current.stops[route, source]
    draft.trial.sizes[robot] = position + high - low
    return draft.trial.sizes[robot]


@kernel
def _stop_near(
    plan: Itinerary, terrain: Terrain, place: Point, robot: int, position: int, dice: Dice
) -> tuple[int, int]:
    """Return a stop near `place`, other than the one given and the one after it."""
    radius, angle = 1.5 * plan.crew.walkers[robot].reach * uniform(dice), math.tau * uniform(dice)
    aim = place[0] + radius * math.cos(angle), place[1] + radius * math.sin(angle)
    best, least = (0, 0), math.inf
    for other, size in enumerate(plan.sizes):
        for there in range(size):
            away = squared_distance(
                aim, point_at(terrain.network.places, plan.stops[other, there].node)
            )
            if away < least and not (other == robot and 0 <= there - position <= 1):
                best, least = (other, there), away
    return best


@inline_kernel
def _any_stop(plan: Itinerary, dice: Dice) -> tuple[int, int]:
    robot, position = 0, below(dice, plan.sizes.sum())
    while position >= plan.sizes[robot]:
        position -= plan.sizes[robot]
        robot += 1
    return robot, position


@inline_kernel
def _step(reach: float, dice: Dice) -> Point:
    """Return a step from about one node to about one reach long, each scale as likely."""
    shortest = reach / 16
    length, angle = shortest * 16 ** (uniform(dice) ** 1.5), math.tau * uniform(dice)
    return length * math.cos(angle), length * math.sin(angle)


@inline_kernel
def _run_length(dice: Dice) -> int:
    """Return 1 half of the time, 2 a quarter of the time, and so on."""
    return 1 + int(-np.log2(uniform(dice)))
