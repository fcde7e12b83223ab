"""Each robot's waypoints, with the legs between them and when they are reached."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Floats, Indices, inline_kernel, kernel, wide
from graph_builder.walls import point_at, squared_distance
from mgsp_planner.detection.legs import NO_LEG, LegStore, add_leg, bend_time, known_leg
from mgsp_planner.detection.terrain import Terrain

# A `turn`, in seconds, and a `leg` lead to the `node`. `gain` and `former` are how many samples
# that leg saw first and when it ended, in the recorded plan. A waypoint keeps them through an edit.
_WAYPOINT = np.dtype(
    [
        ("node", np.int32),
        ("leg", np.int32),
        ("turn", np.float64),
        ("arrival", np.float64),
        ("former", np.float64),
        ("gain", np.float64),
    ]
)

NodeLists = list[list[int]]


class Crew(NamedTuple):
    """The node and heading at which each robot starts, and how many times as long it takes."""

    nodes: Indices
    headings: Floats
    paces: Floats

    def idle(self) -> NodeLists:
        """Return the plan in which nobody moves."""
        return [[node] for node in self.nodes.tolist()]


class Itinerary(NamedTuple):
    """Robot `r` of a `Crew` starts at `stops[r, 0]`, and visits `stops[r, 1:sizes[r]]`."""

    stops: NDArray[Any]
    sizes: NDArray[np.int64]
    headings: Floats
    paces: Floats


class Change(NamedTuple):
    """Two robots, or one twice, whose waypoints may differ from these positions on."""

    robot: int
    position: int
    other: int
    other_position: int


def new_itinerary(routes: NodeLists, crew: Crew) -> Itinerary:
    """Return an itinerary with room to grow, whose legs are still to be linked."""
    sizes = np.array([len(route) for route in routes], dtype=np.int64)
    stops = np.zeros((len(routes), 4 * int(sizes.max()) + 64), _WAYPOINT)
    stops["leg"] = NO_LEG
    for robot, route in enumerate(routes):
        stops["node"][robot, : len(route)] = route
    return Itinerary(stops, sizes, crew.headings, crew.paces)


def node_lists(itinerary: Itinerary) -> NodeLists:
    """Return each robot's nodes, start first."""
    nodes = itinerary.stops["node"]
    return [nodes[robot, :size].tolist() for robot, size in enumerate(itinerary.sizes)]


@kernel
def copy_from(target: Itinerary, source: Itinerary, robot: int, position: int) -> None:
    """Make one robot's waypoints in `target` those of `source`, from `position` on."""
    target.sizes[robot] = source.sizes[robot]
    for index in range(position, source.sizes[robot]):
        target.stops[robot, index] = source.stops[robot, index]


@kernel
def link(
    plan: Itinerary, robot: int, position: int, store: LegStore, terrain: Terrain, patience: int
) -> float:
    """Give one robot's waypoints from `position` on their legs and times.

    Return when the last of the legs that are new ends, or infinity if one cannot be had.
    """
    settled = plan.stops[robot, position - 1].arrival
    for index in range(position, plan.sizes[robot]):
        before, stop = plan.stops[robot, index - 1], plan.stops[robot, index]
        is_new = not _leg_fits(store, before, stop)
        if is_new:
            if before.node == stop.node:
                return math.inf
            stop.leg = known_leg(store, before.node, stop.node)
            if stop.leg == NO_LEG:
                stop.leg = add_leg(store, terrain, wide(before.node), wide(stop.node), patience)
            if stop.leg == NO_LEG:
                return math.inf
        heading = store.legs[before.leg].last_heading if index > 1 else plan.headings[robot]
        leg = store.legs[stop.leg]
        stop.turn = bend_time(terrain.gait, heading, leg.first_heading)
        stop.arrival = before.arrival + plan.paces[robot] * (stop.turn + leg.duration)
        if is_new:
            settled = stop.arrival
    return settled


@kernel
def likely_delay(
    plan: Itinerary, robot: int, position: int, store: LegStore, terrain: Terrain
) -> float:
    """Guess what an edit costs before its legs are found, as if each waypoint kept its gain."""
    time, delay = plan.stops[robot, position - 1].arrival, 0.0
    pace = plan.paces[robot]
    for index in range(position, plan.sizes[robot]):
        before, stop = plan.stops[robot, index - 1], plan.stops[robot, index]
        if _leg_fits(store, before, stop):
            leg = stop.leg
            time += pace * stop.turn
        else:
            leg = known_leg(store, before.node, stop.node)
        if leg != NO_LEG:
            time += pace * store.legs[leg].duration
        else:
            places = terrain.network.places
            ends = point_at(places, before.node), point_at(places, stop.node)
            time += pace * math.sqrt(squared_distance(*ends)) / terrain.gait.speed
        delay += stop.gain * (time - stop.former)
    return delay


@inline_kernel
def _leg_fits(store: LegStore, before: Any, stop: Any) -> bool:
    if stop.leg == NO_LEG:
        return False
    leg = store.legs[stop.leg]
    return leg.origin == before.node and leg.goal == stop.node
