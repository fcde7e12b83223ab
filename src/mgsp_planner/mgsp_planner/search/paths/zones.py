"""Areas that a robot's centre must keep off: round other robots, and where a way was blocked.

A robot that finds itself inside a zone may still move, as long as it comes no nearer.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.geometry.visibility import as_points
from graph_builder.geometry.walls import point_at, side, squared_distance, squared_gap
from graph_builder.kernels import Floats, inline_kernel, kernel
from mgsp_base.polyline import Polyline
from mgsp_base.pose import Point

# Metres between two checks along a way, and by which such a step may come nearer and still count
# as running alongside.
_STEP, _ALONGSIDE = 0.05, 5e-4


class Zone(NamedTuple):
    """All places within `reach` of the line through one or more `points`."""

    points: Sequence[Point]
    reach: float

    def widened(self, by: float) -> "Zone":
        """Return this zone with a longer reach."""
        return Zone(self.points, self.reach + by)

    def places(self) -> list["Zone"]:
        """Return a zone round each place on the line, so that a way may come nearer to none."""
        line = Polyline(self.points)
        marks = np.linspace(0, line.length, int(line.length / _STEP) + 2)
        return [Zone([line.at(mark)], self.reach) for mark in marks.tolist()]

    def outline(self) -> shapely.Geometry:
        """Return the zone as a polygon."""
        return shapely.LineString([self.points[0], *self.points]).buffer(self.reach, quad_segs=4)


def as_rows(zones: Iterable[Zone]) -> Floats:
    """Return a row of (x0, y0, x1, y1, reach) for each leg of the `zones`, as kernels take them."""
    rows = [
        (*start, *end, reach)
        for points, reach in zones
        for start, end in pairwise(points if len(points) > 1 else [*points, *points])
    ]
    return np.array(rows, dtype=np.float64).reshape(-1, 5)


def gaps_to(zones: Iterable[Zone], points: ArrayLike) -> Floats:
    """Return how far each point lies outside the nearest zone; inside one, that is negative."""
    places = as_points(points)
    gaps = np.empty(len(places))
    _measure(as_rows(zones), places, gaps)
    return gaps


def free_length(way: Sequence[Point], zones: Iterable[Zone]) -> float:
    """Return how far a robot gets along `way` before a zone stops it, or infinity."""
    return _walk(as_rows(zones), as_points(way))


@kernel
def keeps_off(rows: Floats, a: Point, b: Point) -> bool:
    """Tell whether the leg from `a` to `b` enters no zone, and goes deeper into none."""
    length = math.sqrt(squared_distance(a, b))
    for row in range(len(rows)):
        tail, head, reach = _leg_of(rows, row)
        from_start = squared_gap(a, tail, head)
        if from_start >= (reach + length) ** 2:
            continue
        least = min(squared_gap(b, tail, head), squared_gap(tail, a, b), squared_gap(head, a, b))
        parts_ends = side(a, b, tail) * side(a, b, head) < 0
        if parts_ends and side(tail, head, a) * side(tail, head, b) < 0:
            least = 0.0
        if least < min(reach**2, from_start) - 1e-12:
            return False
    return True


@inline_kernel
def gap_at(rows: Floats, point: Point) -> float:
    """Return how far `point` lies outside the nearest zone."""
    least = math.inf
    for row in range(len(rows)):
        tail, head, reach = _leg_of(rows, row)
        least = min(least, math.sqrt(squared_gap(point, tail, head)) - reach)
    return least


@kernel
def _measure(rows: Floats, points: Floats, gaps: Floats) -> None:
    for index in range(len(points)):
        gaps[index] = gap_at(rows, point_at(points, index))


@kernel
def _walk(rows: Floats, way: Floats) -> float:
    walked, here = 0.0, point_at(way, 0)
    for leg in range(1, len(way)):
        (x, y), (end_x, end_y) = point_at(way, leg - 1), point_at(way, leg)
        length = math.hypot(end_x - x, end_y - y)
        steps = int(length / _STEP) + 1
        for step in range(1, steps + 1):
            there = x + (end_x - x) * step / steps, y + (end_y - y) * step / steps
            for row in range(len(rows)):
                tail, head, reach = _leg_of(rows, row)
                gap = math.sqrt(squared_gap(there, tail, head))
                before = math.sqrt(squared_gap(here, tail, head))
                if gap < min(reach, before - _ALONGSIDE * length / steps / _STEP):
                    return walked
            walked, here = walked + length / steps, there
    return math.inf


@inline_kernel
def _leg_of(rows: Floats, row: int) -> tuple[Point, Point, float]:
    return (rows[row, 0], rows[row, 1]), (rows[row, 2], rows[row, 3]), rows[row, 4]
