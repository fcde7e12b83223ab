"""Works out a leg between two waypoints: how long it takes, and what it sees when.

A look between nodes borrows the view of the nearest one. A camera's look keeps the part of that
view that it faces, and its leg may end with a look turn. The leg of a detector that misses may end
with a wait. What a robot sees while it turns from one leg to the next is not counted.

Each kernel is compiled apart for `exposures` of None, without its branches for misses.
"""

import math
from typing import Any

from graph_builder.geometry.visibility import sector_at
from graph_builder.geometry.walls import point_at
from graph_builder.kernels import kernel, wide
from mgsp_planner.search.kernels.exposures import Exposures
from mgsp_planner.search.kernels.leg_store import (
    LEGS,
    LOOKS,
    NO_LEG,
    WORK,
    LegStore,
    keep_leg,
    style_of,
)
from mgsp_planner.search.kernels.look_turns import (
    DIRECTIONS,
    LOOK_TURNS,
    angle_of,
    wait_of,
    wrapped,
)
from mgsp_planner.search.kernels.looks import end_look, expose, look, look_in_sector
from mgsp_planner.search.kernels.paths import find_path
from mgsp_planner.search.kernels.roadmap_arrays import (
    NO_NODE,
    RoadmapArrays,
    is_roomy,
    node_near,
    takes_a_tight_gap,
)
from mgsp_planner.search.kernels.team_arrays import RobotParams, bend_time, has_camera

# Driving without the margin is planned as this much slower, so it is done only where it must be.
_TIGHT_SLOWDOWN = 1.3
# A tight gap may cost a robot. Entering one is charged like driving this many reaches, which puts
# it late in a plan, and leaves it out if little lies behind it.
TIGHT_GAP_REACHES = 8.0
# Radians that a turning camera moves on between two looks.
_SWING = 0.8
# Stopping to turn is charged like this many bends.
_LOOK_TURN_PAUSES = 4
# Work is counted in sightings merged. These take as long as that many.
_STRAIGHT_WORK, _BENT_WORK = 400, 6000
# A look that may miss lasts as long as driving this fraction of a reach, and a wait has so many.
_LOOK_REACHES, _LOOKS_A_WAIT = 0.4, 3


@kernel
def add_leg(
    store: LegStore,
    arrays: RoadmapArrays,
    params: RobotParams,
    ends: tuple[int, int],
    look_turn: int,
    patience: int,
) -> int:
    """Return a new leg, or `NO_LEG` if the store is full or `patience` finds no way.

    One that goes nowhere begins facing as its look turn does, or for a spin, as the robot starts.
    """
    origin, goal = ends
    corners = 1
    if origin != goal:
        corners = find_path(store.workspace, arrays.graph, origin, goal, patience)
    store.counts[WORK] += _STRAIGHT_WORK if 0 < corners <= 2 else _BENT_WORK
    number = store.counts[LEGS]
    if corners == 0 or number == len(store.legs):
        return NO_LEG
    leg, turn = store.legs[number], look_turn % LOOK_TURNS
    leg.origin, leg.goal, leg.style = origin, goal, style_of(params, look_turn)
    leg.first_look = store.counts[LOOKS]
    leg.first_heading = leg.last_heading = (
        params.heading if turn > DIRECTIONS else angle_of(turn, 0.0, params.field_of_view)
    )
    if not _fill(store, store.exposures, arrays, params, corners, look_turn):
        return NO_LEG
    keep_leg(store)
    return number


@kernel
def _fill(
    store: LegStore,
    exposures: Exposures | None,
    arrays: RoadmapArrays,
    params: RobotParams,
    corners: int,
    look_turn: int,
) -> bool:
    """Give the new leg its times and its looks. Tell whether all that fitted in the store."""
    leg, views, turn = store.legs[store.counts[LEGS]], arrays.views, look_turn % LOOK_TURNS
    if exposures is not None:
        exposures.began[0] = 0.0
    elif not has_camera(params):
        for entry in range(views.first[leg.origin], views.first[leg.origin + 1]):
            store.seen_on_leg[views.words[entry]] = views.masks[entry]
    fitted = _drive(store, exposures, arrays, params, leg, corners)
    if fitted and turn:
        fitted = _turn_to_look(store, exposures, arrays, params, leg, turn)
    store.seen_on_leg[:] = 0
    if exposures is not None:
        fitted &= end_look(store, exposures, leg.duration)
        if look_turn >= LOOK_TURNS:
            wait = wait_of(look_turn, params.least_wait)
            fitted &= _wait(store, exposures, arrays, params, leg, wait)
    return fitted


@kernel
def _drive(
    store: LegStore,
    exposures: Exposures | None,
    arrays: RoadmapArrays,
    params: RobotParams,
    leg: Any,
    corners: int,
) -> bool:
    """Time the latest way and look along it."""
    graph, way = arrays.graph, store.workspace.corners
    time = leg.length = 0.0
    for index in range(1, corners):
        x, y = point_at(graph.places, way[index - 1])
        across, up = graph.places[way[index], 0] - x, graph.places[way[index], 1] - y
        heading, length = math.atan2(up, across), math.sqrt(across**2 + up**2)
        if index == 1:
            leg.first_heading = heading
        else:
            time += bend_time(params, leg.last_heading, heading)
        leg.last_heading = heading
        leg.length += length
        strides = int(length / params.stride) + 1
        pace = seconds = length / strides / params.speed
        if graph.margins[way[index]] > 0 and not is_roomy(graph, way[index - 1], way[index]):
            pace *= _TIGHT_SLOWDOWN
            if takes_a_tight_gap(graph, way[index - 1], way[index]):
                time += TIGHT_GAP_REACHES * params.reach / params.speed
        if exposures is not None:
            for stride in range(strides):
                done, time = (stride + 0.5) / strides, time + pace
                place = x + across * done, y + up * done
                node = node_near(arrays.lookup, params.layer, place)
                if node != NO_NODE:
                    sector = sector_at(place, heading, params.field_of_view)
                    expose(store, arrays, params, node, sector, seconds)
                is_long = (time - exposures.began[0]) * params.speed > _LOOK_REACHES * params.reach
                if is_long and not end_look(store, exposures, time):
                    return False
            continue
        if has_camera(params):
            sector = sector_at((x, y), heading, params.field_of_view)
            if not look_in_sector(store, arrays, wide(way[index - 1]), sector, time):
                return False
        for stride in range(1, strides + 1):
            place = x + across * stride / strides, y + up * stride / strides
            node = wide(way[index])
            if stride < strides:
                node = node_near(arrays.lookup, params.layer, place)
            # What a stride brings into view comes, on average, halfway through it.
            if node != NO_NODE and not (
                look_in_sector(
                    store,
                    arrays,
                    node,
                    sector_at(place, heading, params.field_of_view),
                    time + pace / 2,
                )
                if has_camera(params)
                else look(store, arrays, node, None, time + pace / 2)
            ):
                return False
            time += pace
    leg.duration = time
    return True


@kernel
def _turn_to_look(
    store: LegStore,
    exposures: Exposures | None,
    arrays: RoadmapArrays,
    params: RobotParams,
    leg: Any,
    turn: int,
) -> bool:
    """End a leg with a look turn."""
    view, node, widest = params.field_of_view, wide(leg.goal), _SWING
    angle = angle_of(turn, leg.last_heading, view)
    if exposures is not None:
        widest = min(_SWING, view / 2)
    viewpoint, swings = point_at(arrays.graph.places, node), int(abs(angle) / widest) + 1
    swing = angle / swings
    leg.duration += _LOOK_TURN_PAUSES * params.pause
    for _ in range(swings):
        heading, time = leg.last_heading + swing / 2, abs(swing) / params.turn_rate
        if exposures is not None:
            expose(store, arrays, params, node, sector_at(viewpoint, heading, view), time)
        else:
            swept = sector_at(viewpoint, heading, view + abs(swing) + 1e-6)
            if not look_in_sector(store, arrays, node, swept, leg.duration + time / 2):
                return False
        leg.last_heading = wrapped(leg.last_heading + swing)
        leg.duration += time
    return True


@kernel
def _wait(
    store: LegStore,
    exposures: Exposures,
    arrays: RoadmapArrays,
    params: RobotParams,
    leg: Any,
    seconds: float,
) -> bool:
    """End a leg with a wait."""
    node, fitted = wide(leg.goal), True
    sector = sector_at(point_at(arrays.graph.places, node), leg.last_heading, params.field_of_view)
    for _ in range(_LOOKS_A_WAIT):
        # A robot's pace does not stretch a wait, as it does the rest of a leg.
        expose(store, arrays, params, node, sector, seconds / _LOOKS_A_WAIT / params.pace)
        leg.duration += seconds / _LOOKS_A_WAIT / params.pace
        fitted &= end_look(store, exposures, leg.duration)
    leg.duration += _LOOK_TURN_PAUSES * params.pause
    return fitted
