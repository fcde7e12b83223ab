"""Holds an edited itinerary to its checkpoints and its range limits."""

import math

from graph_builder.kernels import inline_kernel, kernel
from graph_builder.walls import point_at
from mgsp_planner.detection.crew import overrun
from mgsp_planner.detection.itinerary import Itinerary, link
from mgsp_planner.detection.legs import LegStore
from mgsp_planner.detection.terrain import NO_NODE, Terrain, node_near

# How often a last waypoint is pulled back before it is dropped.
_PULLS = 2


@inline_kernel
def keeps_its_pins(plan: Itinerary, robot: int) -> bool:
    """Tell whether a robot passes its own checkpoints, in order, and no others."""
    walker = plan.crew.walkers[robot]
    if plan.crew.walkers[-1].end_pin <= 1:
        return True
    expected = walker.first_pin
    for stop in plan.stops[robot, 1 : plan.sizes[robot]]:
        if stop.pin:
            if stop.pin != expected:
                return False
            expected += 1
    return expected == walker.end_pin


@inline_kernel
def excess_at(plan: Itinerary, robot: int, position: int) -> float:
    """Return by how many metres a robot exceeds its budget if it ends at this waypoint."""
    stop = plan.stops[robot, position]
    return overrun(plan.crew, robot, stop.node, stop.driven)


@inline_kernel
def link_in_range(
    plan: Itinerary, robot: int, position: int, store: LegStore, terrain: Terrain, patience: int
) -> float:
    """Do as `link` does, and cut the route short where the robot's range would run out."""
    settled = link(plan, robot, position, store, terrain, patience)
    if settled < math.inf and excess_at(plan, robot, plan.sizes[robot] - 1) > 0:
        return max(settled, _shorten(plan, robot, position, store, terrain, patience))
    return settled


@kernel
def _shorten(
    plan: Itinerary, robot: int, position: int, store: LegStore, terrain: Terrain, patience: int
) -> float:
    """Pull back or drop the last waypoints that are no checkpoints, none before `position`."""
    settled, pulls, excess = 0.0, 0, excess_at(plan, robot, plan.sizes[robot] - 1)
    while excess > 0:
        last = plan.sizes[robot] - 1
        while last >= position and plan.stops[robot, last].pin:
            last -= 1
        if last < position:
            return math.inf
        node = _short_of(plan, robot, last, excess, terrain) if pulls < _PULLS else NO_NODE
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
            plan.stops[robot, last + (node != NO_NODE)].gesture = 0
        settled = max(settled, link(plan, robot, last, store, terrain, patience))
        if settled == math.inf:
            break
        excess = excess_at(plan, robot, plan.sizes[robot] - 1)
    return settled


@kernel
def _short_of(plan: Itinerary, robot: int, position: int, metres: float, terrain: Terrain) -> int:
    """Return a node so many `metres` back from a waypoint toward the one before, or `NO_NODE`."""
    before, stop = plan.stops[robot, position - 1], plan.stops[robot, position]
    walker, network = plan.crew.walkers[robot], terrain.network
    share = 1 - (metres + walker.stride / 4) / (stop.driven - before.driven)
    if share <= 0:
        return NO_NODE
    (x, y), (end_x, end_y) = (
        point_at(network.places, before.node),
        point_at(network.places, stop.node),
    )
    place = x + share * (end_x - x), y + share * (end_y - y)
    node = node_near(terrain.finder, walker.layer, place)
    is_other = node != NO_NODE and node != before.node and node != stop.node
    return node if is_other and network.parts[node] == network.parts[stop.node] else NO_NODE
