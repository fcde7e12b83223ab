"""Roadmap nodes along the walls: at the margin where there is room, and midway where there is not.

The boundary of the drivable area passes through every door that a robot fits. Pushing its points
away from the walls therefore gives chains of nodes that do so too, however coarse the rest of the
roadmap is.
"""

import math

import numpy as np
import shapely

from graph_builder.geometry.walls import Walls, leg_is_clear, point_at, room_at, squared_distance
from graph_builder.kernels import Flags, Floats, Indices, kernel

# Nodes stand this much further out than legs must, so that a few chords get round a corner.
_SLACK = 1.06
_DIRECTIONS = np.array(
    [(math.cos(k * math.tau / 12), math.sin(k * math.tau / 12)) for k in range(12)]
)
_MOST_PUSHES = 24


def boundary_nodes(
    barriers: Walls, boundary: shapely.Geometry, radius: float, clearance: float, spacing: float
) -> tuple[Floats, Indices]:
    """Return nodes up to `spacing` apart along the lines of a `boundary`, and which follow on."""
    rings = shapely.get_parts(shapely.segmentize(boundary, spacing / 2))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    if not len(points):
        return points, np.empty((0, 2), np.int32)
    on_boundary, rooms = points.copy(), np.empty(len(points))
    _push_out(barriers, points, rooms, radius, clearance * _SLACK)
    _mend(barriers, points, on_boundary, rooms, radius, ring[1:] == ring[:-1])
    kept = np.r_[True, ring[1:] != ring[:-1]] | np.r_[ring[1:] != ring[:-1], True]
    _keep_enough(barriers, points, np.clip(rooms / 1.02, radius, clearance), spacing, kept)
    follows = np.flatnonzero(np.diff(ring[kept]) == 0)
    return points[kept], np.column_stack([follows, follows + 1]).astype(np.int32)


@kernel
def _push_out(barriers: Walls, points: Floats, rooms: Floats, radius: float, aim: float) -> None:
    """Move each point uphill in its distance to the walls, until that is `aim` or stops rising."""
    for index in range(len(points)):
        place, travel = point_at(points, index), 2 * (aim - radius)
        room, reach = room_at(barriers, place, 2 * aim), aim
        for _ in range(_MOST_PUSHES):
            # A step shorter than the room cannot cross a wall.
            step = min(1.05 * (aim - room), room, reach, travel)
            if step < aim / 200:
                break
            origin = place
            for direction in range(len(_DIRECTIONS)):
                across, up = point_at(_DIRECTIONS, direction)
                tried = origin[0] + step * across, origin[1] + step * up
                gained = room_at(barriers, tried, 2 * aim)
                if gained > room + step / 100:
                    place, room = tried, gained
            if place == origin:
                reach = step / 2
            else:
                travel -= step
        points[index, 0], points[index, 1], rooms[index] = place[0], place[1], room


@kernel
def _mend(
    barriers: Walls,
    points: Floats,
    on_boundary: Floats,
    rooms: Floats,
    radius: float,
    linked: Flags,
) -> None:
    """Put points back on the boundary wherever pushing them has blocked the link between two."""
    index = 0
    while index < len(linked):
        moved = False
        if linked[index] and not leg_is_clear(
            barriers, point_at(points, index), point_at(points, index + 1), radius
        ):
            for end in (index, index + 1):
                moved |= point_at(points, end) != point_at(on_boundary, end)
                points[end, 0], points[end, 1], rooms[end] = (
                    on_boundary[end, 0],
                    on_boundary[end, 1],
                    radius,
                )
        index = max(index - 1, 0) if moved else index + 1


@kernel
def _keep_enough(
    barriers: Walls, points: Floats, rooms: Floats, spacing: float, kept: Flags
) -> None:
    """Keep a point only if a leg past it would be too long, or have less room than the chain."""
    last, room = 0, rooms[0]
    for index in range(1, len(points) - 1):
        room = min(room, rooms[index], rooms[index + 1])
        start, beyond = point_at(points, last), point_at(points, index + 1)
        if (
            kept[index]
            or squared_distance(start, beyond) > 1.01 * spacing**2
            or not leg_is_clear(barriers, start, beyond, room)
        ):
            kept[index], last, room = True, index, rooms[index]
