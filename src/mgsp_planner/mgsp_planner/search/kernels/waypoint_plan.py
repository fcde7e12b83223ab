"""Each robot's waypoints, with the legs between them and when they are reached."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.walls import point_at, squared_distance
from graph_builder.kernels import LongIndices, inline_kernel, kernel, wide
from graph_builder.kernels.references import by_reference
from mgsp_planner.search.kernels.leg_store import NO_LEG, LegStore, is_leg, known_leg, style_of
from mgsp_planner.search.kernels.legs import add_leg
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, RoadmapArrays, node_near
from mgsp_planner.search.kernels.team_arrays import (
    RobotParams,
    TeamArrays,
    bend_time,
    has_camera,
    may_stay,
    own_look_turn,
)

# A `turn`, in seconds, and a `leg` lead to the `node`, where the robot has `driven` so many metres
# and makes a `look_turn`. A `checkpoint` above 0 is the number of the checkpoint that the waypoint
# is.
# `gain` and `former` are how many samples that leg saw first and when it ended, in the recorded
# plan. A waypoint keeps them through an edit.
_WAYPOINT = np.dtype(
    [
        ("node", np.int32),
        ("leg", np.int32),
        ("look_turn", np.int32),
        ("checkpoint", np.int32),
        ("turn", np.float64),
        ("arrival", np.float64),
        ("driven", np.float64),
        ("former", np.float64),
        ("gain", np.float64),
    ]
)

# Each robot's visits, start first. A visit is a node, plus its look turn and its checkpoint times
# these.
NodeRoutes = list[list[int]]
LOOK_TURN, CHECKPOINT = 2**32, 2**40


@by_reference
class WaypointPlan(NamedTuple):
    """Robot `r` of the `team` starts at `stops[r, 0]`, and visits `stops[r, 1:sizes[r]]`."""

    stops: NDArray[Any]
    sizes: NDArray[np.int64]
    team: TeamArrays


class Change(NamedTuple):
    """Two robots, or one twice, whose waypoints may differ from these positions on."""

    robot: int
    position: int
    other: int
    other_position: int


def split_visits(route: list[int]) -> tuple[LongIndices, LongIndices, LongIndices]:
    """Return the nodes, the look turns and the checkpoints of one robot's visits."""
    visits = np.array(route, dtype=np.int64)
    return visits % LOOK_TURN, visits % CHECKPOINT // LOOK_TURN, visits // CHECKPOINT


def new_waypoint_plan(routes: NodeRoutes, team: TeamArrays) -> WaypointPlan:
    """Return a waypoint plan with room to grow, whose legs are still to be linked."""
    sizes = np.array([len(route) for route in routes], dtype=np.int64)
    stops = np.zeros((len(routes), 4 * int(sizes.max()) + 64), _WAYPOINT)
    stops["leg"] = NO_LEG
    for robot, route in enumerate(routes):
        own = stops[robot, : len(route)]
        own["node"], own["look_turn"], own["checkpoint"] = split_visits(route)
    return WaypointPlan(stops, sizes, team)


def visits_of(plan: WaypointPlan) -> NodeRoutes:
    """Return each robot's visits."""
    nodes, look_turns, checkpoints = (
        plan.stops[field].astype(np.int64) for field in ("node", "look_turn", "checkpoint")
    )
    visits = nodes + LOOK_TURN * look_turns + CHECKPOINT * checkpoints
    return [visits[robot, :size].tolist() for robot, size in enumerate(plan.sizes)]


@kernel
def copy_from(target: WaypointPlan, source: WaypointPlan, robot: int, position: int) -> None:
    """Make one robot's waypoints in `target` those of `source`, from `position` on."""
    target.sizes[robot] = source.sizes[robot]
    for index in range(position, source.sizes[robot]):
        target.stops[robot, index] = source.stops[robot, index]


@kernel
def link(
    plan: WaypointPlan,
    robot: int,
    position: int,
    store: LegStore,
    arrays: RoadmapArrays,
    patience: int,
) -> float:
    """Give one robot's waypoints from `position` on their legs and times.

    Return when the last of the legs that are new ends, or infinity if one cannot be had.
    """
    params, settled = plan.team.params[robot], plan.stops[robot, position - 1].arrival
    for index in range(position, plan.sizes[robot]):
        before, stop = plan.stops[robot, index - 1], plan.stops[robot, index]
        style = style_of(params, stop.look_turn)
        is_new = not is_leg(store, stop.leg, before.node, stop.node, style)
        if is_new:
            if not _adapt(stop, before, params, arrays):
                return math.inf
            ends, look_turn = (wide(before.node), wide(stop.node)), wide(stop.look_turn)
            stop.leg = known_leg(store, ends[0], ends[1], style_of(params, look_turn))
            if stop.leg == NO_LEG:
                stop.leg = add_leg(store, arrays, params, ends, look_turn, patience)
            if stop.leg == NO_LEG:
                return math.inf
        heading = store.legs[before.leg].last_heading if index > 1 else params.heading
        leg = store.legs[stop.leg]
        stop.turn = bend_time(params, heading, leg.first_heading)
        if before.node == stop.node and not has_camera(params) and stop.look_turn:
            stop.turn = 0.0
        stop.arrival = before.arrival + params.pace * (stop.turn + leg.duration)
        stop.driven = before.driven + leg.length
        if is_new:
            settled = stop.arrival
    return settled


@inline_kernel
def _adapt(stop: Any, before: Any, params: RobotParams, arrays: RoadmapArrays) -> bool:
    """Make a waypoint, which may come from an unlike robot, this one's. Tell whether it can be."""
    if not params.first_node <= stop.node < params.end_node:
        place = point_at(arrays.graph.places, stop.node)
        stop.node = node_near(arrays.lookup, params.layer, place)
    stop.look_turn = own_look_turn(params, wide(stop.look_turn))
    if stop.node == before.node:
        if stop.look_turn:
            return may_stay(params, wide(stop.node), wide(stop.look_turn))
        return stop.checkpoint > 0
    return stop.node != NO_NODE


@kernel
def likely_delay(
    plan: WaypointPlan, robot: int, position: int, store: LegStore, arrays: RoadmapArrays
) -> float:
    """Guess what an edit costs before its legs are found, as if each waypoint kept its gain."""
    time, delay = plan.stops[robot, position - 1].arrival, 0.0
    params = plan.team.params[robot]
    for index in range(position, plan.sizes[robot]):
        before, stop = plan.stops[robot, index - 1], plan.stops[robot, index]
        style = style_of(params, stop.look_turn)
        if is_leg(store, stop.leg, before.node, stop.node, style):
            leg = stop.leg
            time += params.pace * stop.turn
        else:
            leg = known_leg(store, before.node, stop.node, style)
        if leg != NO_LEG:
            time += params.pace * store.legs[leg].duration
        else:
            places = arrays.graph.places
            ends = point_at(places, before.node), point_at(places, stop.node)
            time += params.pace * math.sqrt(squared_distance(*ends)) / params.speed
        delay += stop.gain * (time - stop.former)
    return delay
