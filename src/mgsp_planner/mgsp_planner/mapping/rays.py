"""Follows a scan's rays through the cells: to learn from them, and to limit a look."""

import math
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.walls import NO_WALL, Walls, room_at, squared_distance, wall_between
from graph_builder.kernels import Flags, Floats, inline_kernel, kernel
from mgsp_base.pose import Point
from mgsp_base.scan import MILLIMETRES, MOST_BEAMS, NO_DATA, NO_RETURN, Scan
from mgsp_planner.mapping.evidence import (
    CELL,
    FLOOR,
    FREE,
    OCCUPIED,
    PATCH,
    SHELL,
    TILE,
    UNOBSERVED,
    VOID,
    Cells,
    cell_at,
)

# Metres. Further off, a small error of the heading puts a return too far from its place.
FURTHEST_RAY = 12.0
# A return is a wall of the map if it is within the pose's error of one, and so many metres more,
# and so many for each metre of its range.
_NOISE, _NOISE_A_METRE = 0.04, 0.02
# On free floor, a cell becomes occupied after so many more returns than passes, over so many tenths
# of a second. Its score stays within the last number, so that it is soon free again.
_RETURNS, _STANDING, _HIGHEST = 3, 20, 8
# So many passes in a row open a wall of the map.
_PASSES = 3
# Metres behind a return at which its cell is marked. So walls come out neither thick nor thin.
_INTO = CELL / 2
# Metres by which a look may go beyond a return, which is no more exact than that.
_SLACK = 0.05


class Rays(NamedTuple):
    """A scan in metres, from a pose with this `error`. NaN is no data, and infinity no return."""

    origin: Point
    ranges: Floats
    reach: float
    error: float


def rays_of(scan: Scan, error: float, position: Point, radius: float) -> Rays:
    """Return the rays of a `scan`, less those that end on the robot itself, at that `position`."""
    coded, origin = np.asarray(scan.ranges), (float(scan.origin[0]), float(scan.origin[1]))
    ranges = coded / MILLIMETRES
    if ranges.min(initial=np.inf, where=coded != NO_DATA) < radius + math.dist(origin, position):
        ends = complex(*origin) + ranges * np.exp(
            1j * math.tau * np.arange(len(ranges)) / len(ranges)
        )
        ranges[np.abs(ends - complex(*position)) < radius] = np.nan
    ranges[coded == NO_DATA], ranges[coded == NO_RETURN] = np.nan, np.inf
    return Rays(origin, ranges, float(scan.reach), float(error))


def unmeasured(position: Point, error: float, *, trusts_map: bool) -> Rays:
    """Return the rays of a look without a scan, which goes by earlier scans or also by the map."""
    ranges = np.full(MOST_BEAMS, np.inf if trusts_map else np.nan)
    return Rays((float(position[0]), float(position[1])), ranges, 0.0, float(error))


@kernel
def add_rays(cells: Cells, walls: Walls, rays: Rays, bodies: Floats, now: int) -> None:
    """Take in a scan. Returns from the `walls` of the map or from robots' `bodies` add nothing."""
    for beam in range(len(rays.ranges)):
        if not math.isnan(rays.ranges[beam]):
            _pass_along(cells, walls, rays, beam)
    for beam, distance in enumerate(rays.ranges):
        if distance <= FURTHEST_RAY:
            place, tolerance = along(rays, beam, distance + _INTO), tolerance_at(rays, distance)
            row, column = cell_at(cells, *place)
            is_wall = cells.given[row, column] == FLOOR and is_near_a_wall(walls, place, tolerance)
            if not (is_wall or _is_body(bodies, place, tolerance)):
                _hit(cells, row, column, now)


@kernel
def limit_look(
    cells: Cells, walls: Walls, rays: Rays, furthest: float, limits: Floats, on_wall: Flags
) -> None:
    """Write how far a look goes along each ray, or infinity if it goes `furthest`.

    Where the lidar has no data, it goes as far as earlier scans have shown the way free. Beyond the
    lidar's reach, the map's word will do. Also write which rays end `on_wall` of the map.
    """
    for beam, measured in enumerate(rays.ranges):
        distance = measured
        if math.isnan(measured):
            distance = _free_up_to(cells, rays, beam, 2 * CELL, furthest, False)
        elif math.isinf(measured):
            distance = _free_up_to(cells, rays, beam, rays.reach, furthest, True)
        tolerance = tolerance_at(rays, distance)
        if distance < furthest:
            is_wall = is_near_a_wall(walls, along(rays, beam, distance), tolerance)
            distance += 2 * tolerance if is_wall else _SLACK
            on_wall[beam] = is_wall and math.isfinite(measured)
        limits[beam] = distance if distance < furthest else math.inf


@kernel
def free_length(cells: Cells, way: Floats, radius: float) -> float:
    """Return how far a disc gets along `way` before it meets an occupied cell, or infinity.

    Cells that it covers at the start do not count.
    """
    walked, span, start = 0.0, int(radius / CELL) + 1, (way[0, 0], way[0, 1])
    for leg in range(1, len(way)):
        across, up = way[leg, 0] - way[leg - 1, 0], way[leg, 1] - way[leg - 1, 1]
        length = math.hypot(across, up)
        steps = int(length / (2 * CELL)) + 1
        for step in range(1, steps + 1):
            x, y = way[leg - 1, 0] + across * step / steps, way[leg - 1, 1] + up * step / steps
            low, high = (
                cell_at(cells, x - span * CELL, y - span * CELL),
                cell_at(cells, x + span * CELL, y + span * CELL),
            )
            for row in range(low[0], high[0] + 1):
                for column in range(low[1], high[1] + 1):
                    centre = (column + cells.left + 0.5) * CELL, (row + cells.bottom + 0.5) * CELL
                    if cells.state[row, column] == OCCUPIED and (
                        squared_distance(centre, (x, y))
                        < radius**2
                        <= squared_distance(centre, start)
                    ):
                        return walked
            walked += length / steps
    return math.inf


@kernel
def _pass_along(cells: Cells, walls: Walls, rays: Rays, beam: int) -> None:
    """Lower the score of the cells that a ray and both its neighbours have passed."""
    (x, y), (next_x, next_y) = rays.origin, along(rays, beam, CELL)
    end = min(_shortest(rays, beam, 1), rays.reach, FURTHEST_RAY) - 0.6 * CELL
    for step in range(int(end / CELL) + 1 if end > 0 else 0):
        row, column = cell_at(cells, x + step * (next_x - x), y + step * (next_y - y))
        score = cells.score[row, column]
        if score == -_PASSES:
            continue
        needed = 1
        if cells.given[row, column] == SHELL and cells.state[row, column] != FREE:
            # A dark wall gives no return either.
            if math.isinf(rays.ranges[beam]):
                return
            # Far off, a post may stand between two rays, and one that passes it says nothing of it.
            if wall_between(walls, along(rays, beam, step * CELL), rays.origin) == NO_WALL:
                continue
            # A ray that may have ended on this wall says nothing of what lies behind it.
            if not _is_clear_round(rays, beam, step * CELL):
                return
            needed = _PASSES
        cells.score[row, column] = score - 1
        if score - 1 <= -needed and cells.state[row, column] != FREE:
            _set(cells, row, column, FREE)


@inline_kernel
def _hit(cells: Cells, row: int, column: int, now: int) -> None:
    score, state = max(cells.score[row, column], 0), cells.state[row, column]
    if score == 0:
        cells.since[row, column] = now & 0xFFFF
    cells.score[row, column] = min(score + 1, _HIGHEST)
    has_stood = score + 1 >= _RETURNS and (now - cells.since[row, column]) & 0xFFFF >= _STANDING
    # Where nothing was known, the first word counts until a ray says otherwise.
    is_first_word = state == UNOBSERVED and cells.given[row, column] != FLOOR
    if state != OCCUPIED and (has_stood or is_first_word):
        _set(cells, row, column, OCCUPIED)


@inline_kernel
def _set(cells: Cells, row: int, column: int, state: int) -> None:
    if cells.is_fixed[row, column]:
        return
    if cells.given[row, column] == VOID:
        before, patch = cells.state[row, column], (row // PATCH, column // PATCH)
        cells.opened[patch] += int(state == FREE) - int(before == FREE)
        cells.closed[patch] += int(state == OCCUPIED) - int(before == OCCUPIED)
    cells.state[row, column] = state
    cells.touched[row // TILE, column // TILE] = True


@kernel
def _free_up_to(
    cells: Cells, rays: Rays, beam: int, start: float, end: float, trusts_map: bool
) -> float:
    distance = start
    while distance < end:
        row, column = cell_at(cells, *along(rays, beam, distance))
        if cells.state[row, column] != FREE and not (
            trusts_map and cells.given[row, column] != VOID
        ):
            break
        distance += CELL
    return distance


@inline_kernel
def _is_clear_round(rays: Rays, beam: int, distance: float) -> bool:
    """Tell whether a place on a ray is free, however the pose errs."""
    room = rays.error + CELL / 2 + _NOISE_A_METRE / 2 * distance
    beams = int(math.atan2(room, distance) / math.tau * len(rays.ranges)) + 1
    return _shortest(rays, beam, beams) > distance + tolerance_at(rays, distance)


@inline_kernel
def _shortest(rays: Rays, beam: int, to_each_side: int) -> float:
    shortest = math.inf
    for other in range(beam - to_each_side, beam + to_each_side + 1):
        if rays.ranges[other % len(rays.ranges)] < shortest:
            shortest = rays.ranges[other % len(rays.ranges)]
    return shortest


@inline_kernel
def along(rays: Rays, beam: int, distance: float) -> Point:
    """Return the place at a `distance` along a beam."""
    (x, y), angle = rays.origin, beam * math.tau / len(rays.ranges)
    return x + distance * math.cos(angle), y + distance * math.sin(angle)


@inline_kernel
def tolerance_at(rays: Rays, distance: float) -> float:
    """Return the metres by which a return from this `distance` may be out of place."""
    return rays.error + _NOISE + _NOISE_A_METRE * distance


@inline_kernel
def is_near_a_wall(walls: Walls, place: Point, tolerance: float) -> bool:
    """Tell whether one of the `walls` is within a `tolerance` of a `place`."""
    return room_at(walls, place, 1.01 * tolerance) < tolerance


@inline_kernel
def _is_body(bodies: Floats, place: Point, tolerance: float) -> bool:
    for body in range(len(bodies)):
        if (
            squared_distance(place, (bodies[body, 0], bodies[body, 1]))
            < (bodies[body, 2] + tolerance) ** 2
        ):
            return True
    return False
