"""Takes in a SLAM node's map, and finds how a loop closure has moved each part of the last one.

An OccupancyGrid does not say how it was bent. So the walls that a robot had round it on the old map
are matched to the new one, stretch by stretch along its way.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from graph_builder.maps.grid import Grid
from graph_builder.maps.occupancy import Thresholds
from mgsp_base.limits import MOST_PIXELS, require_at_most
from mgsp_base.pose import Point
from mgsp_planner.mapping.evidence import CELL, FREE, OCCUPIED, TILE, UNOBSERVED

# In metres: how long a stretch is, and how far the walls are that place it.
_STRETCH, _SIGHT = 2.0, 8.0
_RAYS = np.exp(1j * np.linspace(0, math.tau, 120, endpoint=False))
# A stretch fits if so many of its walls lie within so many metres of one on the new map.
_FITTING, _NEAR = 0.7, 0.1
# It has not moved if its walls lie so many metres from the new ones on average.
_UNMOVED = 0.025
# Nor if none moves by more than this. SLAM draws each map on cells with another origin.
_JITTER = 1.5 * CELL
# With fewer walls in sight, a stretch moves as the one before it did.
_FEWEST_WALLS = 12
# The search from the last stretch's move: its steps in metres and radians, coarse and then finer.
_STEPS = ((0.2, 0.03), (0.05, 0.01), (0.0125, 0.0025))
# A metre of further shift costs like this mean distance, which settles a bare corridor.
_RELUCTANCE = 0.01

Complexes = NDArray[np.complex128]


class Move(NamedTuple):
    """Takes a place, as a complex number, to `turn` times it plus `shift`."""

    turn: complex = 1 + 0j
    shift: complex = 0j

    def of(self, place: Point) -> Point:
        """Return a `place` as moved."""
        moved = self.turn * complex(*place) + self.shift
        return moved.real, moved.imag


class SlamMap(NamedTuple):
    """A map as the cells that are `observed`. If it is bent, `moves` has each visit's move.

    That is None for a visit whose place on the new map is not to be found.
    """

    observed: Grid
    moves: list[Move | None] | None


def slam_map_of(grid: Grid, old: Grid | None, visits: Sequence[tuple[str, Point]]) -> SlamMap:
    """Return the map of an OccupancyGrid. Robots made their `visits` on the `old` cells."""
    observed = _resampled(grid, Thresholds())
    if old is None or not visits or not (observed.cells == OCCUPIED).any():
        return SlamMap(observed, None)
    distances = CELL * ndimage.distance_transform_edt(observed.cells != OCCUPIED)
    field, moves = Grid(distances, CELL, observed.origin), list[Move | None]([None] * len(visits))
    for robot in {name for name, _ in visits}:
        move = Move()
        for stretch in _stretches(visits, robot):
            centre = complex(*visits[stretch[len(stretch) // 2]][1])
            walls, fits = _walls_round(old, centre), True
            if len(walls) >= _FEWEST_WALLS:
                found = _best_move(field, walls, centre, move)
                gaps = _at(field, found.turn * walls + found.shift)
                fits = bool(np.mean(gaps <= _NEAR) >= _FITTING)
                shifts = (found.turn - 1) * walls + found.shift
                move = (found if np.abs(shifts).max() > _JITTER else Move()) if fits else move
            for visit in stretch:
                moves[visit] = move if fits else None
    return SlamMap(observed, None if set(moves) == {Move()} else moves)


def _resampled(grid: Grid, thresholds: Thresholds) -> Grid:
    """Return the states of `grid` on the evidence's own cells, in whole tiles."""
    most_free, least_occupied = thresholds.per_cent()
    cells, side = grid.cells, TILE * CELL
    is_free, is_wall = (
        (cells >= 0) & (cells <= most_free),
        (cells >= least_occupied) & (cells <= 100),
    )
    if grid.resolution < CELL:
        # A thin wall must not fall between two of the larger cells.
        is_wall = ndimage.maximum_filter(is_wall, math.ceil(CELL / grid.resolution))
    states = np.select([is_wall, is_free], [OCCUPIED, FREE], UNOBSERVED).astype(np.uint8)
    (rows, columns), turn = cells.shape, cmath.rect(grid.resolution, grid.origin[2])
    corners = complex(*grid.origin[:2]) + turn * np.array(
        [0, columns, 1j * rows, columns + 1j * rows]
    )
    low, high = (extreme([corners.real, corners.imag], axis=1) for extreme in (np.min, np.max))
    low, shape = np.floor(low / side) * side, (np.ceil(high / side) - np.floor(low / side)) * TILE
    require_at_most("cells of 5 cm", shape.prod(), MOST_PIXELS, "give a smaller map")
    first, step = (complex(*low + CELL / 2) - complex(*grid.origin[:2])) / turn, CELL / turn
    resampled = ndimage.affine_transform(
        states,
        [[step.real, step.imag], [-step.imag, step.real]],
        offset=(first.imag - 0.5, first.real - 0.5),
        output_shape=tuple(shape[::-1].astype(int)),
        order=0,
        mode="grid-constant",
    )
    return Grid(resampled, CELL, (*low.tolist(), 0.0))


def _stretches(visits: Sequence[tuple[str, Point]], robot: str) -> Iterator[list[int]]:
    """Yield the numbers of a robot's visits, a short stretch of its way at a time."""
    stretch: list[int] = []
    for number, (name, place) in enumerate(visits):
        if name != robot:
            continue
        if stretch and math.dist(place, visits[stretch[0]][1]) > _STRETCH:
            yield stretch
            stretch = []
        stretch.append(number)
    yield stretch


def _walls_round(observed: Grid, centre: complex) -> Complexes:
    """Return where rays from `centre` first meet an occupied cell."""
    places = centre + _RAYS[:, None] * np.arange(0, _SIGHT, CELL / 2)
    is_wall = _at(observed, places, UNOBSERVED) == OCCUPIED
    return places[np.arange(len(_RAYS)), is_wall.argmax(axis=1)][is_wall.any(axis=1)]


def _best_move(field: Grid, walls: Complexes, centre: complex, last: Move) -> Move:
    """Return the move near the `last` one that best lays `walls` on those of a distance `field`."""
    if _at(field, last.turn * walls + last.shift).clip(max=_NEAR).mean() <= _UNMOVED:
        return last
    turn, place = last.turn, last.turn * centre + last.shift
    expected, shifts = place, np.array([complex(*pair) for pair in product(range(-5, 6), repeat=2)])
    for metres, radians in _STEPS:
        turns, places = turn * np.exp(1j * radians * np.arange(-5, 6)), place + metres * shifts
        tried = turns[:, None, None] * (walls - centre) + places[:, None]
        costs = _at(field, tried).clip(max=2 * metres + _NEAR).mean(axis=2)
        costs += _RELUCTANCE * (np.abs(places - expected) + np.abs(turns - last.turn)[:, None])
        best = np.unravel_index(costs.argmin(), costs.shape)
        turn, place = complex(turns[best[0]]), complex(places[best[1]])
    return Move(turn, place - turn * centre)


def _at(grid: Grid, places: Complexes, outside: float = math.inf) -> NDArray[np.float64]:
    cells = (places - complex(*grid.origin[:2])) / CELL
    row, column = np.floor(cells.imag).astype(int), np.floor(cells.real).astype(int)
    inside = (
        (row >= 0) & (row < grid.cells.shape[0]) & (column >= 0) & (column < grid.cells.shape[1])
    )
    return np.where(inside, grid.cells[row * inside, column * inside], outside)
