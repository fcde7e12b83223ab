"""Holds an edited waypoint plan to its checkpoints and its range limits."""

import math

from graph_builder.geometry.walls import point_at
from graph_builder.kernels import inline_kernel, kernel
from mgsp_planner.search.kernels.leg_store import LegStore
from mgsp_planner.search.kernels.roadmap_arrays import NO_NODE, RoadmapArrays, node_near
from mgsp_planner.search.kernels.team_arrays import overrun
from mgsp_planner.search.kernels.waypoint_plan import WaypointPlan, link

# How often a last waypoint is pulled back before it is dropped.
_PULLS = 2


@inline_kernel
def keeps_its_checkpoints(plan: WaypointPlan, robot: int) -> bool:
    """Tell whether a robot passes its own checkpoints, in order, and no others."""
    params = plan.team.params[robot]
    if plan.team.params[-1].end_checkpoint <= 1:
        return True
    expected = params.first_checkpoint
    for stop in plan.stops[robot, 1 : plan.sizes[robot]]:
        if stop.checkpoint:
            if stop.checkpoint != expected:
                return False
            expected += 1
    return expected == params.end_checkpoint


@inline_kernel
def excess_at(plan: WaypointPlan, robot: int, position: int) -> float:
    """Return by how many metres a robot exceeds its budget if it ends at this waypoint."""
    stop = plan.stops[robot, position]
    return overrun(plan.team, robot, stop.node, stop.driven)


@inline_kernel
def link_in_range(
    plan: WaypointPlan,
    robot: int,
    position: int,
    store: LegStore,
    arrays: RoadmapArrays,
    patience: int,
) -> float:
    """Do as `link` does, and cut the route short where the robot's range would run out."""
    settled = link(plan, robot, position, store, arrays, patience)
    if settled < math.inf and excess_at(plan, robot, plan.sizes[robot] - 1) > 0:
        return max(settled, _shorten(plan, robot, position, store, arrays, patience))
    return settled


@kernel
def _shorten(
    plan: WaypointPlan,
    robot: int,
    position: int,
    store: LegStore,
    arrays: RoadmapArrays,
    patience: int,
) -> float:
    """Pull back or drop the last waypoints that are no checkpoints, none before `position`."""
    settled, pulls, excess = 0.0, 0, excess_at(plan, robot, plan.sizes[robot] - 1)
    while excess > 0:
        last = plan.sizes[robot] - 1
        while last >= position and plan.stops[robot, last].checkpoint:
            last -= 1
        if last < position:
            return math.inf
        node = _short_of(plan, robot, last, excess, arrays) if pulls < _PULLS else NO_NODE
        if node == NO_NODE:
            pulls = 0
            plan.sizes[robot] -= 1
            for index in range(last, plan.sizes[robot]):
                plan.stops[robot, index] = plan.stops[robot, index + 1]
        else:
            plan.stops[robot, last].node = node
            pulls += 1
        if last + (node != NO_NODE) < plan.sizes[robot]:
            # The next is a checkpoint, which may now be where the robot already stands.
            plan.stops[robot, last + (node != NO_NODE)].look_turn = 0
        settled = max(settled, link(plan, robot, last, store, arrays, patience))
        if settled == math.inf:
            break
        excess = excess_at(plan, robot, plan.sizes[robot] - 1)
    return settled


@kernel
def _short_of(
    plan: WaypointPlan, robot: int, position: int, metres: float, arrays: RoadmapArrays
) -> int:
    """Return a node so many `metres` back from a waypoint toward the one before, or `NO_NODE`."""
    before, stop = plan.stops[robot, position - 1], plan.stops[robot, position]
    params, graph = plan.team.params[robot], arrays.graph
    fraction = 1 - (metres + params.stride / 4) / (stop.driven - before.driven)
    if fraction <= 0:
        return NO_NODE
    (x, y), (end_x, end_y) = (
        point_at(graph.places, before.node),
        point_at(graph.places, stop.node),
    )
    place = x + fraction * (end_x - x), y + fraction * (end_y - y)
    node = node_near(arrays.lookup, params.layer, place)
    is_other = node != NO_NODE and node != before.node and node != stop.node
    return node if is_other and graph.parts[node] == graph.parts[stop.node] else NO_NODE
