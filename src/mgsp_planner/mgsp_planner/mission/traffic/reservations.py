"""Reserves the next few metres of a robot's path, as far as they are free.

A robot drives only as far as its path is reserved, and no reservation comes near another robot or
that one's reservation. So a robot that is late, silent or cut off never surprises the others.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mgsp_planner.mission.traffic.traffic_state import TrafficState
from mgsp_planner.search.paths.path_planner import SQUEEZE
from mgsp_planner.search.paths.zones import free_length, gaps_to

# A robot is astray if it is so many metres off its path, or moves so many radians across it.
_ASTRAY, _ACROSS = 0.15, 0.4
# Then it is stopped this many seconds of driving, or so many metres, before it is too near another.
_STOPPING_TIME, _LEAST_FORESIGHT = 0.6, 0.2
# Metres that a robot must get away from one that was heading into it.
RELIEF = 0.4
# Within so many metres more than the gap of a stranded robot, others drive in steps of so many.
_CAUTION_DISTANCE, SHORT_STEP = 0.45, 0.7
# Metres of the gap that a manoeuvre may use.
_SQUEEZE = SQUEEZE + 0.01


class Hold(NamedTuple):
    """Whom a robot must wait for, and whether only because that one has priority."""

    by: TrafficState
    for_priority: bool = False


def extend_reservation(
    state: TrafficState, team: Iterable[TrafficState], horizon: float, least_gap: float
) -> Hold | None:
    """Reserve up to `horizon` metres for a robot, and return who stands in the way of more.

    What is reserved already is taken back only if it comes `least_gap` too near to a robot.
    """
    others = [other for other in team if other is not state and _is_near(state, other, horizon)]
    if hold := _withdraw(state, others, least_gap):
        return hold
    start = max(state.reserved, state.mark)
    ranked = start < state.priority_mark
    end = min(state.mark + horizon, state.priority_mark if ranked else state.path.length)
    if end > start:
        end = _past_the_stranded(state, others, end)
    if end > start and state.report.arrival_distance > least_gap:
        end = _short_of_a_cut(state, others, end)
    if end <= start:
        return None
    free, hold = math.inf, None
    way = state.path.between(start, end) if others else []
    for other in others:
        zones = [zone.widened(-_SQUEEZE * ranked) for zone in state.zones_claimed_by(other)]
        if other.has_reservation and other.mobile and state.overlaps(other):
            # Robots that share a start leave together only if they part wherever either may stop.
            zones = [place for zone in zones for place in zone.places()]
        length = free_length(way, zones)
        if length < free:
            free, hold = length, Hold(other)
    for other in others:
        if other.rank > state.rank * ranked and (lines := other.priority_paths()):
            length = free_length(way, state.zones_along(other, lines))
            if length < free:
                free, hold = length, Hold(other, for_priority=True)
    if free > 0:
        state.reserved = min(start + free, end)
    return hold


def _past_the_stranded(state: TrafficState, others: list[TrafficState], end: float) -> float:
    """Return `end`, or one step if the way leads close by a robot that cannot make way.

    Nav2 chooses its own path to a goal, and has no room to stray on a short one.
    """
    zones = [
        state.zone_round(other).widened(_CAUTION_DISTANCE) for other in others if not other.mobile
    ]
    if not zones:
        return end
    step = max(SHORT_STEP, 2 * state.report.arrival_distance)
    is_beside = gaps_to(zones, state.position)[0] < 0
    clear = 0.0 if is_beside else free_length(state.path.between(state.mark, end), zones)
    return min(end, state.mark + max(clear, step))


def _short_of_a_cut(state: TrafficState, others: list[TrafficState], end: float) -> float:
    """Return `end`, or the next corner if cutting that would lead too near a standing robot."""
    corner = next((mark for mark in state.path.marks if mark > state.mark), end)
    zones = [
        state.zone_round(other).widened(-_SQUEEZE) for other in others if not other.has_reservation
    ]
    if corner >= end or not zones:
        return end
    return end if math.isinf(free_length([state.position, state.path.at(end)], zones)) else corner


def _is_near(state: TrafficState, other: TrafficState, horizon: float) -> bool:
    spans = max(horizon, state.reserved - state.mark) + state.off_path
    if not other.is_idle:
        spans += max(other.reserved, other.priority_mark, other.mark) - other.mark + other.off_path
    reach = spans + state.safety_radius + other.safety_radius
    return bool(other.old_reservations) or math.dist(state.position, other.position) <= reach


def _foresight(state: TrafficState) -> float:
    """Return how far a moving robot must be expected to go on as it is going."""
    (x, y), (from_x, from_y), path = state.position, state.came_from, state.path
    legs = {path.leg_to(state.mark + metres) for metres in (-_ASTRAY, 0, _ASTRAY)}
    heading = math.atan2(y - from_y, x - from_x)
    in_line = not path.length or any(
        abs(math.remainder(heading - path.heading(leg), math.tau)) <= _ACROSS for leg in legs
    )
    if in_line and state.off_path <= _ASTRAY:
        return 0.01
    return max(_STOPPING_TIME * state.robot.speed, _LEAST_FORESIGHT)


def _withdraw(state: TrafficState, others: list[TrafficState], least_gap: float) -> Hold | None:
    """Take back a reservation that is no longer safe, since a robot is not where it should be."""
    neighbour = state.heading_into
    if neighbour is not None:
        relieved_at = state.safety_radius + neighbour.safety_radius + RELIEF
        if neighbour.mobile and math.dist(state.position, neighbour.position) < relieved_at:
            return Hold(neighbour)
        state.heading_into = None
    if not (state.has_reservation and others):
        return None
    astray, stride = state.off_path, math.dist(state.came_from, state.position)
    way = [state.position, *state.path.between(state.mark + astray, state.reserved)]
    for other in others:
        zones = [state.zone_round(other).widened(-least_gap)]
        if stride > 0.01 and other.mobile:
            (x, y), (from_x, from_y) = state.position, state.came_from
            fraction = _foresight(state) / stride
            ahead = x + (x - from_x) * fraction, y + (y - from_y) * fraction
            if math.isfinite(free_length([state.position, ahead], zones)):
                state.reserved, state.heading_into = state.mark, other
                return Hold(other)
        if state.mark + astray < state.reserved and math.isfinite(free := free_length(way, zones)):
            state.reserved = min(state.reserved, state.mark + free)
            return Hold(other)
    return None
