"""Keeps robots apart, as moving blocks do trains.

A robot drives only as far as it is cleared, and no clearance comes near another robot or its
clearance. So a robot that is late, silent or cut off is never in anybody's way by surprise.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mgsp_planner.mission.router import SQUEEZE
from mgsp_planner.mission.vehicle import Vehicle
from mgsp_planner.mission.zones import free_length

# A robot is astray if it is so many metres off its course, or moves so many radians across it.
_ASTRAY, _ACROSS = 0.15, 0.4
# Then it is stopped this many seconds of driving, or so many metres, before it is too near another.
_STOPPING_TIME, _LEAST_FORESIGHT = 0.6, 0.2
# Metres that a robot must get away from one that was heading into it.
RELIEF = 0.4
# Metres of the gap that a manoeuvre may use.
_SQUEEZE = SQUEEZE + 0.01


class Hold(NamedTuple):
    """Whom a robot must wait for, and whether only for what that one has reserved."""

    by: Vehicle
    for_reservation: bool = False


def signal(vehicle: Vehicle, team: Iterable[Vehicle], horizon: float, pinch: float) -> Hold | None:
    """Clear `vehicle` for up to `horizon` metres, and return who stands in the way of more.

    What is cleared already is taken back only if it comes `pinch` too near to a robot.
    """
    others = [other for other in team if other is not vehicle and _is_near(vehicle, other, horizon)]
    if hold := _withdraw(vehicle, others, pinch):
        return hold
    start = max(vehicle.cleared, vehicle.mark)
    ranked = start < vehicle.reserved
    end = min(vehicle.mark + horizon, vehicle.reserved if ranked else vehicle.course.length)
    if end <= start:
        return None
    free, hold = math.inf, None
    way = vehicle.course.between(start, end) if others else []
    for other in others:
        # Robots that share a start leave one after another.
        leaving = other.is_cleared and other.mobile and vehicle.overlaps(other)
        zones = [zone.widened(-_SQUEEZE * ranked) for zone in vehicle.off_claim(other)]
        length = 0.0 if leaving else free_length(way, zones)
        if length < free:
            free, hold = length, Hold(other)
    for other in others:
        if other.rank > vehicle.rank * ranked and (lines := other.reservation()):
            length = free_length(way, vehicle.off_lines(other, lines))
            if length < free:
                free, hold = length, Hold(other, for_reservation=True)
    if free > 0:
        vehicle.cleared = min(start + free, end)
    return hold


def _is_near(vehicle: Vehicle, other: Vehicle, horizon: float) -> bool:
    spans = max(horizon, vehicle.cleared - vehicle.mark) + vehicle.off_course
    if not other.is_idle:
        spans += max(other.cleared, other.reserved, other.mark) - other.mark + other.off_course
    reach = spans + vehicle.berth + other.berth
    return bool(other.lingering) or math.dist(vehicle.position, other.position) <= reach


def _foresight(vehicle: Vehicle) -> float:
    """Return how far a moving robot must be expected to go on as it is going."""
    (x, y), (from_x, from_y), course = vehicle.position, vehicle.came_from, vehicle.course
    legs = {course.leg_to(vehicle.mark + metres) for metres in (-_ASTRAY, 0, _ASTRAY)}
    heading = math.atan2(y - from_y, x - from_x)
    in_line = not course.length or any(
        abs(math.remainder(heading - course.heading(leg), math.tau)) <= _ACROSS for leg in legs
    )
    if in_line and vehicle.off_course <= _ASTRAY:
        return 0.01
    return max(_STOPPING_TIME * vehicle.robot.speed, _LEAST_FORESIGHT)


def _withdraw(vehicle: Vehicle, others: list[Vehicle], pinch: float) -> Hold | None:
    """Take back a clearance that is no longer safe, since a robot is not where it should be."""
    pressed = vehicle.pressing
    if pressed is not None:
        relieved_at = vehicle.berth + pressed.berth + RELIEF
        if pressed.mobile and math.dist(vehicle.position, pressed.position) < relieved_at:
            return Hold(pressed)
        vehicle.pressing = None
    if not (vehicle.is_cleared and others):
        return None
    astray, stride = vehicle.off_course, math.dist(vehicle.came_from, vehicle.position)
    way = [vehicle.position, *vehicle.course.between(vehicle.mark + astray, vehicle.cleared)]
    for other in others:
        zones = [vehicle.off_body(other).widened(-pinch)]
        if stride > 0.01 and other.mobile:
            (x, y), (from_x, from_y) = vehicle.position, vehicle.came_from
            share = _foresight(vehicle) / stride
            ahead = x + (x - from_x) * share, y + (y - from_y) * share
            if math.isfinite(free_length([vehicle.position, ahead], zones)):
                vehicle.cleared, vehicle.pressing = vehicle.mark, other
                return Hold(other)
        if vehicle.mark + astray < vehicle.cleared and math.isfinite(
            free := free_length(way, zones)
        ):
            vehicle.cleared = min(vehicle.cleared, vehicle.mark + free)
            return Hold(other)
    return None
