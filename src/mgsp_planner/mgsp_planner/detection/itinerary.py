"""Each robot's waypoints, with the legs between them and when they are reached."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import LongIndices, inline_kernel, kernel, wide
from graph_builder.walls import point_at, squared_distance
from mgsp_planner.detection.crew import Crew, Walker, bend_time, has_camera
from mgsp_planner.detection.gestures import DIRECTIONS
from mgsp_planner.detection.legs import NO_LEG, LegStore, add_leg, is_leg, known_leg, style_of
from mgsp_planner.detection.terrain import NO_NODE, Terrain, node_near

# A `turn`, in seconds, and a `leg` lead to the `node`, where the robot has `driven` so many metres
# and makes a `gesture`. A `pin` above 0 is the number of the checkpoint that the waypoint is.
# `gain` and `former` are how many samples that leg saw first and when it ended, in the recorded
# plan. A waypoint keeps them through an edit.
_WAYPOINT = np.dtype(
    [
        ("node", np.int32),
        ("leg", np.int32),
        ("gesture", np.int32),
        ("pin", np.int32),
        ("turn", np.float64),
        ("arrival", np.float64),
        ("driven", np.float64),
        ("former", np.float64),
        ("gain", np.float64),
    ]
)

# Each robot's visits, start first. A visit is a node, plus its gesture and its pin times these.
Visits = list[list[int]]
GESTURE, PIN = 2**32, 2**40


class Itinerary(NamedTuple):
    """Robot `r` of the `crew` starts at `stops[r, 0]`, and visits `stops[r, 1:sizes[r]]`."""

    stops: NDArray[Any]
    sizes: NDArray[np.int64]
    crew: Crew


class Change(NamedTuple):
    """Two robots, or one twice, whose waypoints may differ from these positions on."""

    robot: int
    position: int
    other: int
    other_position: int


def split_visits(route: list[int]) -> tuple[LongIndices, LongIndices, LongIndices]:
    """Return the nodes, the gestures and the pins of one robot's visits."""
    visits = np.array(route, dtype=np.int64)
    return visits % GESTURE, visits % PIN // GESTURE, visits // PIN


def new_itinerary(routes: Visits, crew: Crew) -> Itinerary:
    """Return an itinerary with room to grow, whose legs are still to be linked."""
    sizes = np.array([len(route) for route in routes], dtype=np.int64)
    stops = np.zeros((len(routes), 4 * int(sizes.max()) + 64), _WAYPOINT)
    stops["leg"] = NO_LEG
    for robot, route in enumerate(routes):
        own = stops[robot, : len(route)]
        own["node"], own["gesture"], own["pin"] = split_visits(route)
    return Itinerary(stops, sizes, crew)


def visits_of(plan: Itinerary) -> Visits:
    """Return each robot's visits."""
    nodes, gestures, pins = (plan.stops[it].astype(np.int64) for it in ("node", "gesture", "pin"))
    visits = nodes + GESTURE * gestures + PIN * pins
    return [visits[robot, :size].tolist() for robot, size in enumerate(plan.sizes)]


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
    walker, settled = plan.crew.walkers[robot], plan.stops[robot, position - 1].arrival
    for index in range(position, plan.sizes[robot]):
        before, stop = plan.stops[robot, index - 1], plan.stops[robot, index]
        style = style_of(walker, stop.gesture)
        is_new = not is_leg(store, stop.leg, before.node, stop.node, style)
        if is_new:
            if not _adapt(stop, before, walker, terrain):
                return math.inf
            ends, gesture = (wide(before.node), wide(stop.node)), wide(stop.gesture)
            stop.leg = known_leg(store, ends[0], ends[1], style_of(walker, gesture))
            if stop.leg == NO_LEG:
                stop.leg = add_leg(store, terrain, walker, ends, gesture, patience)
            if stop.leg == NO_LEG:
                return math.inf
        heading = store.legs[before.leg].last_heading if index > 1 else walker.heading
        leg = store.legs[stop.leg]
        stop.turn = bend_time(walker, heading, leg.first_heading)
        stop.arrival = before.arrival + walker.pace * (stop.turn + leg.duration)
        stop.driven = before.driven + leg.length
        if is_new:
            settled = stop.arrival
    return settled


@inline_kernel
def _adapt(stop: Any, before: Any, walker: Walker, terrain: Terrain) -> bool:
    """Make a waypoint, which may come from an unlike robot, this one's. Tell whether it can be."""
    if not walker.first_node <= stop.node < walker.end_node:
        place = point_at(terrain.network.places, stop.node)
        stop.node = node_near(terrain.finder, walker.layer, place)
    if not has_camera(walker):
        stop.gesture = 0
    if stop.node == before.node:
        if stop.gesture > DIRECTIONS:
            return stop.node == walker.node
        return stop.gesture > 0 or stop.pin > 0
    return stop.node != NO_NODE


@kernel
def likely_delay(
    plan: Itinerary, robot: int, position: int, store: LegStore, terrain: Terrain
) -> float:
    """Guess what an edit costs before its legs are found, as if each waypoint kept its gain."""
    time, delay = plan.stops[robot, position - 1].arrival, 0.0
    walker = plan.crew.walkers[robot]
    for index in range(position, plan.sizes[robot]):
        before, stop = plan.stops[robot, index - 1], plan.stops[robot, index]
        style = style_of(walker, stop.gesture)
        if is_leg(store, stop.leg, before.node, stop.node, style):
            leg = stop.leg
            time += walker.pace * stop.turn
        else:
            leg = known_leg(store, before.node, stop.node, style)
        if leg != NO_LEG:
            time += walker.pace * store.legs[leg].duration
        else:
            places = terrain.network.places
            ends = point_at(places, before.node), point_at(places, stop.node)
            time += walker.pace * math.sqrt(squared_distance(*ends)) / walker.speed
        delay += stop.gain * (time - stop.former)
    return delay
