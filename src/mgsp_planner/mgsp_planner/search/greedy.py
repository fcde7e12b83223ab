"""The greedy plan: the least busy robot goes where it sees the most that is new for the way."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, Indices, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_planner.search.kernels.exposures import Singles
from mgsp_planner.search.kernels.gains import Seen, gain_at, gain_on, step_time, wait_after
from mgsp_planner.search.kernels.graph_search import begin, settle_next
from mgsp_planner.search.kernels.leg_store import NO_LEG, LegStore, forget_legs
from mgsp_planner.search.kernels.legs import TIGHT_GAP_REACHES, add_leg
from mgsp_planner.search.kernels.look_turns import LOOK_TURNS
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, RoadmapArrays, takes_a_tight_gap
from mgsp_planner.search.kernels.team_arrays import (
    TeamArrays,
    bend_time,
    has_camera,
    may_stay,
    overrun,
)
from mgsp_planner.search.kernels.waypoint_plan import LOOK_TURN, NodeRoutes

# With misses, a robot stops after a step that detects less than this fraction of a sample's share.
_FUTILE = 1e-3
# On a roadmap of more nodes than the first, a step looks at only as many as the second, unless none
# of those has anything to gain.
LARGE_ROADMAP, _NODES_A_STEP = 100_000, 5000


@by_reference
class GreedyState(NamedTuple):
    """Where a plan has got to: each robot's node, heading, clock and metres, and what is `seen`."""

    team: TeamArrays
    nodes: Indices
    headings: Floats
    clocks: Floats
    driven: Floats
    seen: Seen


def extend_greedily(
    state: GreedyState, missing: float, exponent: float, store: LegStore, arrays: RoadmapArrays
) -> NodeRoutes:
    """Return each robot's further visits, which see `missing` more samples or all they can.

    A node is worth what it newly sees, divided by the way to it to the power of `exponent`.
    The `state` moves on with the robots.
    """
    busy = list(range(len(state.nodes)))
    visits: NodeRoutes = [[] for _ in state.nodes]
    is_sure = store.exposures is None
    # What a node has to gain only ever shrinks, so an old figure bounds it for a like sensor.
    kinds = [0 if is_sure else motion for motion in state.team.params["motion"].tolist()]
    bounds = {kind: np.full(len(arrays.graph.places), math.inf, np.float32) for kind in set(kinds)}
    least = 0.0 if is_sure else _FUTILE * missing / max(len(arrays.samples), 1)
    # So does the most of all nodes, which would take longer to find than a step on a large map.
    mosts, period = [0.0] * len(busy), len(arrays.graph.places) // _NODES_A_STEP + 1
    while missing > 0 and busy:
        robot = busy[state.clocks[busy].argmin()]
        own = bounds[kinds[robot]]
        if not len(visits[robot]) % period:
            mosts[robot] = _most_gain(state, robot, own, store, arrays)
        gain, look_turn = _advance(state, robot, own, mosts[robot], exponent, store, arrays)
        if gain:
            visits[robot].append(int(state.nodes[robot]) + LOOK_TURN * look_turn)
            missing -= gain
        if gain <= least:
            busy.remove(robot)
    return visits


@kernel
def _most_gain(
    state: GreedyState, robot: int, bounds: Singles, store: LegStore, arrays: RoadmapArrays
) -> float:
    """Return the most that any node has to gain for `robot`."""
    params, most = state.team.params[robot], 0.0
    for node in range(params.first_node, params.end_node):
        if bounds[node] > most:
            bounds[node] = gain_at(store.exposures, arrays, params, node, state.seen)
            most = max(most, bounds[node])
    return most


@kernel
def _advance(
    state: GreedyState,
    robot: int,
    bounds: Singles,
    most: float,
    exponent: float,
    store: LegStore,
    arrays: RoadmapArrays,
) -> tuple[float, int]:
    """Send `robot` to the best node. Return how many samples that newly sees, and its look turn."""
    params, origin = state.team.params[robot], wide(state.nodes[robot])
    goal = wide(_best_node(state, robot, bounds, most, exponent, store, arrays))
    if goal == NO_NODE:
        return 0.0, 0
    look_turn = wait_after(params, store.workspace.open_set.distance[goal])
    if has_camera(params):
        look_turn = _best_look_turn(state, robot, goal, look_turn, store, arrays)
    forget_legs(store)
    number = add_leg(store, arrays, params, (origin, goal), look_turn, len(bounds))
    if number == NO_LEG:
        return 0.0, 0
    leg, gain = store.legs[number], gain_on(store.exposures, store, number, state.seen, False)
    if not gain or overrun(state.team, robot, goal, state.driven[robot] + leg.length) > 0:
        return 0.0, 0
    gain = gain_on(store.exposures, store, number, state.seen, True)
    turn = bend_time(params, state.headings[robot], leg.first_heading)
    state.clocks[robot] += params.pace * (turn + leg.duration)
    state.driven[robot] += leg.length
    state.nodes[robot], state.headings[robot] = goal, leg.last_heading
    return gain, look_turn


@kernel
def _best_look_turn(
    state: GreedyState, robot: int, goal: int, wait: int, store: LegStore, arrays: RoadmapArrays
) -> int:
    """Return the look turn with which the leg to `goal` gains the most for its time."""
    params, origin = state.team.params[robot], wide(state.nodes[robot])
    best, best_worth = 0, 0.0
    for turn in range(LOOK_TURNS):
        if goal == origin and not may_stay(params, origin, turn):
            continue
        look_turn = turn + wait
        forget_legs(store)
        number = add_leg(store, arrays, params, (origin, goal), look_turn, len(arrays.graph.places))
        if number != NO_LEG:
            leg = store.legs[number]
            time = bend_time(params, state.headings[robot], leg.first_heading) + leg.duration
            worth = gain_on(store.exposures, store, number, state.seen, False) / (
                time + params.reach / params.speed
            )
            if worth > best_worth:
                best, best_worth = look_turn, worth
    return best


@kernel
def _best_node(
    state: GreedyState,
    robot: int,
    bounds: Singles,
    most: float,
    exponent: float,
    store: LegStore,
    arrays: RoadmapArrays,
) -> int:
    """Search outwards until no node further off, with the `most` to gain, could beat the best."""
    params, seen = state.team.params[robot], state.seen
    # Counting a little way for free spares the plan a stutter of tiny steps.
    overhead = params.speed * step_time(params) if params.least_wait else params.reach / 4
    if has_camera(params):
        overhead += params.speed * (math.tau - params.field_of_view) / 2 / params.turn_rate
    open_set = store.workspace.open_set
    begin(open_set, wide(state.nodes[robot]))
    best, best_worth, settled = NO_NODE, 0.0, 0
    while best == NO_NODE or settled < _NODES_A_STEP or len(bounds) <= LARGE_ROADMAP:
        settled += 1
        node = settle_next(open_set, arrays.graph, NO_NODE)
        if node == NO_NODE:
            break
        if bounds[node] == 0:
            continue
        effort = (open_set.distance[node] + overhead) ** exponent
        driven = state.driven[robot] + open_set.distance[node]
        if most <= best_worth * effort or driven > params.budget:
            break
        if takes_a_tight_gap(arrays.graph, state.nodes[robot], node):
            effort = (open_set.distance[node] + TIGHT_GAP_REACHES * params.reach) ** exponent
        if bounds[node] > best_worth * effort and overrun(state.team, robot, node, driven) <= 0:
            bounds[node] = gain_at(store.exposures, arrays, params, node, seen)
            if bounds[node] > best_worth * effort:
                best, best_worth = node, bounds[node] / effort
    return best
