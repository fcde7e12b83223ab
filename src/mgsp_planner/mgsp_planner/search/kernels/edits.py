"""Random edits of a waypoint plan: some move waypoints on the map, and some change their order."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.walls import point_at, squared_distance
from graph_builder.kernels import inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_base.pose import Point
from mgsp_planner.optimisation.rng import Rng, below, uniform
from mgsp_planner.routing.auto.exchanges import Exchange, Segment, exchange_of, is_real
from mgsp_planner.search.kernels.cursors import SNAPSHOTS
from mgsp_planner.search.kernels.leg_store import NO_LEG
from mgsp_planner.search.kernels.look_turns import DIRECTIONS, LOOK_TURNS, WAITS, facing
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, RoadmapArrays, node_near
from mgsp_planner.search.kernels.team_arrays import has_camera
from mgsp_planner.search.kernels.timelines import AnyTimeline, is_unseen
from mgsp_planner.search.kernels.waypoint_plan import Change, WaypointPlan

# Edits from REORDER on leave the waypoints where they are.
SHIFT, SHIFT_PAIR, INSERT, DROP, MERGE, INSERT_FOR_SAMPLE, RECONNECT, PULL, SWAP, DEFER = KINDS = (
    range(10)
)
REORDER = RECONNECT
_KIND_BY_DRAW = np.repeat(KINDS, [16, 3, 6, 6, 4, 3, 24, 28, 5, 5])
_NO_CHANGE = Change(0, 0, 0, 0)
# The fraction of its shifts in which a robot with a camera changes where it looks instead.
_LOOK_EDITS = 0.4
# The same for how long it waits, if its detector misses.
_WAIT_EDITS = 0.15


@by_reference
class EditBuffer(NamedTuple):
    """The `current` waypoint plan, and the `trial` that edits are made in."""

    current: WaypointPlan
    trial: WaypointPlan


@inline_kernel
def pick_kind(rng: Rng) -> int:
    """Return a kind of edit."""
    return _KIND_BY_DRAW[below(rng, len(_KIND_BY_DRAW))]


@kernel
def edit(
    buffer: EditBuffer, kind: int, arrays: RoadmapArrays, timeline: AnyTimeline, rng: Rng
) -> Change:
    """Edit the trial, which equals the current waypoint plan. A change at position 0 is none."""
    if kind == INSERT_FOR_SAMPLE:
        return _insert_for_sample(buffer, arrays, timeline, rng)
    robot, position = _any_stop(buffer.current, rng)
    if kind >= REORDER:
        return _make(buffer, _reordering(buffer.current, kind, robot, position, arrays, rng))
    params, stop = buffer.current.team.params[robot], buffer.current.stops[robot, position]
    if kind == SHIFT and params.least_wait and uniform(rng) < _WAIT_EDITS:
        return _wait_otherwise(buffer, robot, position, rng)
    if kind == SHIFT and has_camera(params) and uniform(rng) < _LOOK_EDITS:
        return _look_elsewhere(buffer, robot, position, rng)
    size, places = buffer.current.sizes[robot], arrays.graph.places
    here = point_at(places, stop.node)
    ahead = point_at(places, buffer.current.stops[robot, min(position + 1, size - 1)].node)
    across, up = _step(params.reach, rng)
    if kind == DROP:
        return _splice(buffer, robot, position, _run_length(rng), NO_NODE, 0)
    # An inserted or merged waypoint lies near the line to the next.
    fraction = uniform(rng) if kind in (INSERT, MERGE) else 0.0
    place = here[0] + fraction * (ahead[0] - here[0]), here[1] + fraction * (ahead[1] - here[1])
    node = node_near(arrays.lookup, params.layer, (place[0] + across, place[1] + up))
    if node == NO_NODE or node == stop.node:
        return _NO_CHANGE
    if kind == INSERT:
        look_turn = below(rng, LOOK_TURNS) if has_camera(params) and below(rng, 2) else 0
        return _splice(buffer, robot, position + 1, 0, node, look_turn)
    change = _splice(buffer, robot, position, 2 if kind == MERGE else 1, node, wide(stop.look_turn))
    if kind == SHIFT_PAIR and change.position and position + 1 < size:
        follower = node_near(arrays.lookup, params.layer, (ahead[0] + across, ahead[1] + up))
        if follower != NO_NODE and not buffer.trial.stops[robot, position + 1].checkpoint:
            buffer.trial.stops[robot, position + 1].node = follower
    return change


@kernel
def _look_elsewhere(buffer: EditBuffer, robot: int, position: int, rng: Rng) -> Change:
    """Change the look turn at a waypoint, or add a further one there."""
    stop, roll = buffer.trial.stops[robot, position], below(rng, 8)
    if position == 0 or roll == 0:
        return _splice(
            buffer, robot, position + 1, 0, wide(stop.node), 1 + below(rng, LOOK_TURNS - 1)
        )
    level, turn = divmod(wide(stop.look_turn), LOOK_TURNS)
    if roll < 4 and 0 < turn <= DIRECTIONS:
        turn = 1 + (turn - 2 * below(rng, 2)) % DIRECTIONS
    else:
        turn = 0 if roll == 4 and turn else below(rng, LOOK_TURNS)
    stop.look_turn = turn + LOOK_TURNS * level
    return Change(robot, position, robot, position)


@kernel
def _wait_otherwise(buffer: EditBuffer, robot: int, position: int, rng: Rng) -> Change:
    """Make the wait at a waypoint longer or shorter, or add one at the start."""
    stop, step = buffer.trial.stops[robot, position], _run_length(rng)
    if position == 0:
        return _splice(buffer, robot, wide(1), 0, wide(stop.node), LOOK_TURNS * (step % WAITS))
    level, turn = divmod(wide(stop.look_turn), LOOK_TURNS)
    level = min(max(level - step if level and below(rng, 2) else level + step, 0), WAITS - 1)
    stop.look_turn = turn + LOOK_TURNS * level
    return Change(robot, position, robot, position)


@kernel
def _insert_for_sample(
    buffer: EditBuffer, arrays: RoadmapArrays, timeline: AnyTimeline, rng: Rng
) -> Change:
    """Insert a waypoint that may see a sample that is seen late or never."""
    snapshot = below(rng, SNAPSHOTS)
    sample = below(rng, len(arrays.samples))
    for _ in range(200):
        if is_unseen(timeline, snapshot, sample, rng):
            break
        sample = below(rng, len(arrays.samples))
    x, y = point_at(arrays.samples, sample)
    robot, position = _stop_near(buffer.current, arrays, (x, y), -1, 0, rng)
    if below(rng, 4) == 0:
        position = buffer.current.sizes[robot] - 1
    else:
        position = max(position - below(rng, 2), 0)
    params = buffer.current.team.params[robot]
    there = point_at(arrays.graph.places, buffer.current.stops[robot, position].node)
    fraction = uniform(rng) * min(params.reach / math.sqrt(squared_distance((x, y), there)), 1)
    place = x + fraction * (there[0] - x), y + fraction * (there[1] - y)
    node = node_near(arrays.lookup, params.layer, place)
    if node == NO_NODE:
        return _NO_CHANGE
    look_turn = 0
    if has_camera(params) and below(rng, 2):
        look_turn = facing(math.atan2(y - there[1], x - there[0]))
    return _splice(buffer, robot, position + 1, 0, node, look_turn)


@kernel
def _reordering(
    plan: WaypointPlan, kind: int, robot: int, here: int, arrays: RoadmapArrays, rng: Rng
) -> Exchange:
    """Return an exchange that leads from a waypoint to one near it, or defers some to the end."""
    size, length, back = plan.sizes[robot], _run_length(rng), below(rng, 2) == 1
    if kind == DEFER:
        other = robot if below(rng, 2) else below(rng, len(plan.sizes))
        if below(rng, 3) == 0:
            length += below(rng, size - here)
        end, high = plan.sizes[other], min(here + 1 + length, size)
        return exchange_of(Segment(robot, here + 1, high, back), Segment(other, end, end, False))
    place = point_at(arrays.graph.places, plan.stops[robot, here].node)
    other, there = _stop_near(plan, arrays, place, robot, here, rng)
    given = Segment(robot, here + 1, here + 1, False)
    taken = Segment(other, there, there + length, False)
    if back:
        taken = Segment(other, there + 1 - length, there + 1, True)
    if kind == RECONNECT and other == robot:
        low, high = min(here, there) + back, max(here, there) + back
        given, taken = Segment(robot, low, high, True), Segment(robot, high, high, False)
    elif kind == RECONNECT:
        given = Segment(robot, here + 1, size, back and below(rng, 4) == 0)
        taken = Segment(other, there, plan.sizes[other], False)
    elif kind == SWAP:
        given = Segment(robot, here + 1, here + 1 + _run_length(rng), below(rng, 2) == 1)
    elif here + 1 < size and below(rng, 2):
        # The segment ends near the waypoint that is to follow it.
        place = point_at(arrays.graph.places, plan.stops[robot, here + 1].node)
        found, last = _stop_near(plan, arrays, place, robot, here + 1, rng)
        if found == other:
            taken = Segment(other, min(there, last), max(there, last) + 1, last < there)
    return exchange_of(given, taken)


@kernel
def _make(buffer: EditBuffer, exchange: Exchange) -> Change:
    (first, second), sizes = exchange, buffer.current.sizes
    growth = (second.high - second.low) - (first.high - first.low)
    longest = max(sizes[first.route] + growth, sizes[second.route] - growth)
    if not is_real(sizes, exchange) or longest > buffer.trial.stops.shape[1]:
        return _NO_CHANGE
    alone = first.route == second.route
    between = Segment(first.route, first.high, second.low if alone else sizes[first.route], False)
    end = _put(buffer, first.route, _put(buffer, first.route, first.low, second), between)
    end = _put(buffer, second.route, end if alone else second.low, first)
    _put(buffer, second.route, end, Segment(second.route, second.high, sizes[second.route], False))
    return Change(first.route, first.low, second.route, first.low if alone else second.low)


@kernel
def _splice(
    buffer: EditBuffer, robot: int, position: int, dropped: int, node: int, look_turn: int
) -> Change:
    """Replace `dropped` waypoints from `position` on by `node`, or by nothing."""
    size = buffer.current.sizes[robot]
    if position == 0 or position + dropped > size or size == buffer.trial.stops.shape[1]:
        return _NO_CHANGE
    if node != NO_NODE:
        stop = buffer.trial.stops[robot, position]
        stop.node, stop.look_turn, stop.checkpoint, stop.leg, stop.gain = (
            node,
            look_turn,
            0,
            NO_LEG,
            0.0,
        )
    rest = Segment(robot, position + dropped, size, False)
    _put(buffer, robot, position + (node != NO_NODE), rest)
    return Change(robot, position, robot, position)


@kernel
def _put(buffer: EditBuffer, robot: int, position: int, segment: Segment) -> int:
    """End a robot's trial with a segment of the current waypoint plan, and return its new size."""
    route, low, high, flipped = segment
    for step in range(high - low):
        source = high - 1 - step if flipped else low + step
        buffer.trial.stops[robot, position + step] = buffer.current.stops[route, source]
    buffer.trial.sizes[robot] = position + high - low
    return buffer.trial.sizes[robot]


@kernel
def _stop_near(
    plan: WaypointPlan, arrays: RoadmapArrays, place: Point, robot: int, position: int, rng: Rng
) -> tuple[int, int]:
    """Return a stop near `place`, other than the one given and the one after it."""
    radius, angle = 1.5 * plan.team.params[robot].reach * uniform(rng), math.tau * uniform(rng)
    aim = place[0] + radius * math.cos(angle), place[1] + radius * math.sin(angle)
    best, least = (0, 0), math.inf
    for other, size in enumerate(plan.sizes):
        for there in range(size):
            away = squared_distance(
                aim, point_at(arrays.graph.places, plan.stops[other, there].node)
            )
            if away < least and not (other == robot and 0 <= there - position <= 1):
                best, least = (other, there), away
    return best


@inline_kernel
def _any_stop(plan: WaypointPlan, rng: Rng) -> tuple[int, int]:
    robot, position = 0, below(rng, plan.sizes.sum())
    while position >= plan.sizes[robot]:
        position -= plan.sizes[robot]
        robot += 1
    return robot, position


@inline_kernel
def _step(reach: float, rng: Rng) -> Point:
    """Return a step from about one node to about one reach long, each scale as likely."""
    shortest = reach / 16
    length, angle = shortest * 16 ** (uniform(rng) ** 1.5), math.tau * uniform(rng)
    return length * math.cos(angle), length * math.sin(angle)


@inline_kernel
def _run_length(rng: Rng) -> int:
    """Return 1 half of the time, 2 a quarter of the time, and so on."""
    return 1 + int(-np.log2(uniform(rng)))
