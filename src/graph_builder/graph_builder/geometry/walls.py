"""The walls of a map as exact segments, and the two questions asked of them.

Does one cross this line of sight? Does one come this near to a straight leg? Grid maps and
polygon maps are answered alike, with no raster in between.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from graph_builder.geometry.buckets import Buckets, bucket_boxes, row_of, slots_between
from graph_builder.kernels import Floats, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_base.pose import Point

NO_WALL = -1


@by_reference
class Walls(NamedTuple):
    """Segments as rows of (x0, y0, x1, y1), and where to find them."""

    segments: Floats
    buckets: Buckets


def index_walls(free: shapely.Geometry) -> Walls:
    """Return the boundary of the `free` space, ready for the kernels."""
    left, bottom, right, top = free.bounds
    # About one wall a bucket, but no coarser than keeps a few long walls apart.
    count = max(int(shapely.get_num_coordinates(free)), 1000)
    size = math.sqrt((right - left) * (top - bottom) / count)
    return _indexed(_segments_round(free, size), size)


def with_obstacles(walls: Walls, obstacles: shapely.Geometry) -> Walls:
    """Return `walls` and the outlines of `obstacles`, which may overlap them."""
    size = walls.buckets.size
    return _indexed(np.vstack([walls.segments, _segments_round(obstacles, size)]), size)


def _segments_round(area: shapely.Geometry, size: float) -> Floats:
    # A long slanted wall would land in every bucket of its bounding box, so it is cut up.
    rings = shapely.segmentize(shapely.get_rings(shapely.get_parts(area)), 4 * size)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    return np.hstack([points[:-1][joined], points[1:][joined]])


def _indexed(segments: Floats, size: float) -> Walls:
    tails, heads = segments[:, :2], segments[:, 2:]
    return Walls(segments, bucket_boxes(np.minimum(tails, heads), np.maximum(tails, heads), size))


@inline_kernel
def point_at(points: Floats, index: int) -> Point:
    """Return a row of `points` as a plain pair."""
    return points[index, 0], points[index, 1]


@inline_kernel
def squared_distance(a: Point, b: Point) -> float:
    """Return the square of the distance from `a` to `b`."""
    return (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2


@inline_kernel
def side(a: Point, b: Point, point: Point) -> float:
    """Return a number above zero if `point` is left of the line from `a` to `b`, below if right."""
    return (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])


@inline_kernel
def crosses(walls: Walls, wall: int, a: Point, b: Point) -> bool:
    """Tell whether the line from `a` to `b` passes through `wall`.

    A wall's end that lies on the line counts as being to its right, so that a line through the
    joint of two walls is stopped by exactly one of them.
    """
    tail, head = _ends(walls, wall)
    return (side(a, b, tail) > 0) != (side(a, b, head) > 0) and (
        side(tail, head, a) * side(tail, head, b) < 0
    )


@kernel
def wall_between(walls: Walls, a: Point, b: Point) -> int:
    """Return a wall that blocks the sight from `a` to `b`, or `NO_WALL`."""
    buckets = walls.buckets
    step = 1 if b[1] >= a[1] else -1
    for row in range(row_of(buckets, a[1]), row_of(buckets, b[1]) + step, step):
        begin, end = _slots_along(buckets, row, a, b, 0.0)
        for slot in range(begin, end):
            if crosses(walls, buckets.items[slot], a, b):
                return buckets.items[slot]
    return NO_WALL


@kernel
def first_wall(
    walls: Walls, origin: Point, ahead: Point, start: float, end: float
) -> tuple[float, int]:
    """Return the metres to the first wall between `start` and `end` along a ray, and that wall.

    The ray runs from `origin` through the place 1 m `ahead`. With no wall, the metres are `end`.
    """
    (x, y), across, up = origin, ahead[0] - origin[0], ahead[1] - origin[1]
    nearest, first = end, NO_WALL
    while start < nearest - 1e-6:
        short = nearest - 1e-6
        wall = wall_between(
            walls, (x + start * across, y + start * up), (x + short * across, y + short * up)
        )
        if wall == NO_WALL:
            break
        tail, head = _ends(walls, wall)
        before = side(tail, head, origin)
        nearest, first = min(before / (before - side(tail, head, ahead)), short), wall
    return nearest, first


@kernel
def leg_is_clear(walls: Walls, a: Point, b: Point, clearance: float) -> bool:
    """Tell whether the straight leg from `a` to `b` keeps `clearance` from every wall."""
    buckets = walls.buckets
    step = 1 if b[1] >= a[1] else -1
    first, last = row_of(buckets, a[1] - step * clearance), row_of(buckets, b[1] + step * clearance)
    band = clearance * math.sqrt(squared_distance(a, b))
    for row in range(first, last + step, step):
        begin, end = _slots_along(buckets, row, a, b, clearance)
        for slot in range(begin, end):
            wall = buckets.items[slot]
            tail, head = _ends(walls, wall)
            tail_side, head_side = side(a, b, tail), side(a, b, head)
            if min(tail_side, head_side) > band or max(tail_side, head_side) < -band:
                continue
            gap = min(
                squared_gap(tail, a, b),
                squared_gap(head, a, b),
                squared_gap(a, tail, head),
                squared_gap(b, tail, head),
            )
            if gap < clearance**2 or crosses(walls, wall, a, b):
                return False
    return True


@kernel
def room_at(walls: Walls, point: Point, limit: float) -> float:
    """Return the distance from `point` to the nearest wall, or `limit` if that is less."""
    buckets = walls.buckets
    least = limit**2
    for row in range(row_of(buckets, point[1] - limit), row_of(buckets, point[1] + limit) + 1):
        begin, end = slots_between(buckets, row, point[0] - limit, point[0] + limit)
        for slot in range(begin, end):
            tail, head = _ends(walls, buckets.items[slot])
            least = min(least, squared_gap(point, tail, head))
    return math.sqrt(least)


def rooms_at(walls: Walls, points: Floats, limit: float) -> Floats:
    """Return `room_at` for each of the `points`, whose last axis is x, y."""
    places = np.ascontiguousarray(points, dtype=np.float64)
    rooms = np.empty(places.shape[:-1])
    _measure(walls, places.reshape(-1, 2), limit, rooms.reshape(-1))
    return rooms


@kernel
def _measure(walls: Walls, points: Floats, limit: float, rooms: Floats) -> None:
    for index in range(len(points)):
        rooms[index] = room_at(walls, point_at(points, index), limit)


@inline_kernel
def _ends(walls: Walls, wall: int) -> tuple[Point, Point]:
    segments = walls.segments
    return (segments[wall, 0], segments[wall, 1]), (segments[wall, 2], segments[wall, 3])


@inline_kernel
def squared_gap(point: Point, a: Point, b: Point) -> float:
    """Return the squared distance from `point` to the segment from `a` to `b`."""
    dx, dy = b[0] - a[0], b[1] - a[1]
    along = ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / max(dx * dx + dy * dy, 1e-30)
    along = min(max(along, 0.0), 1.0)
    return squared_distance(point, (a[0] + along * dx, a[1] + along * dy))


@inline_kernel
def _slots_along(buckets: Buckets, row: int, a: Point, b: Point, pad: float) -> tuple[int, int]:
    """Return the slots of `row` that may hold a wall within `pad` of the line from `a` to `b`."""
    pad += 1e-9
    dx, dy = b[0] - a[0], b[1] - a[1]
    enters, leaves = 0.0, 1.0
    if abs(dy) > 1e-12:
        floor = buckets.bottom + row * buckets.size - a[1]
        enters = min(max((floor - pad) / dy, 0.0), 1.0)
        leaves = min(max((floor + buckets.size + pad) / dy, 0.0), 1.0)
    one, other = a[0] + enters * dx, a[0] + leaves * dx
    return slots_between(buckets, row, min(one, other) - pad, max(one, other) + pad)
