"""Which targets are seen from where: within the sensor's range, with no wall between."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from graph_builder.buckets import Buckets, bucket_boxes, row_of, slots_between
from graph_builder.kernels import Flags, Floats, Indices, inline_kernel, kernel
from graph_builder.walls import (
    NO_WALL,
    Point,
    Walls,
    crosses,
    point_at,
    room_at,
    squared_distance,
    wall_between,
)


class Scene(NamedTuple):
    """Targets among walls. A scene remembers what it finds, so each thread needs its own."""

    walls: Walls
    targets: Floats
    buckets: Buckets
    sensor_range: float
    # The wall that last hid each target: it usually hides it from the next eye too.
    hidden_by: Indices
    # The targets that are still looked for.
    wanted: Flags


def as_points(points: ArrayLike) -> Floats:
    """Return `points` as the one array type that the kernels are compiled for."""
    return np.array(points, dtype=np.float64, order="C").reshape(-1, 2)


def set_scene(walls: Walls, targets: ArrayLike, sensor_range: float) -> Scene:
    """Return a scene in which every target is wanted."""
    points = as_points(targets)
    return Scene(
        walls,
        points,
        bucket_boxes(points, points, sensor_range / 4),
        float(sensor_range),
        np.full(len(points), NO_WALL, dtype=np.int32),
        np.ones(len(points), dtype=bool),
    )


def first_seen(
    walls: Walls, targets: ArrayLike, eyes: ArrayLike, times: ArrayLike, sensor_range: float
) -> Floats:
    """Return for each target the earliest time of an eye that sees it, or infinity."""
    scene = set_scene(walls, targets, sensor_range)
    moments = np.asarray(times, dtype=np.float64)
    order = np.argsort(moments, kind="stable")
    seen_at = np.full(len(scene.targets), np.inf)
    found = np.empty(len(scene.targets), dtype=np.int32)
    _look_in_turn(scene, as_points(eyes)[order], moments[order], seen_at, found)
    return seen_at


def cross_off(scene: Scene, eyes: ArrayLike) -> None:
    """Stop wanting the targets that one of the `eyes` sees."""
    places, count = as_points(eyes), len(scene.targets)
    _look_in_turn(scene, places, np.zeros(len(places)), np.empty(count), np.empty(count, np.int32))


def visibility(walls: Walls, targets: ArrayLike, eyes: ArrayLike, sensor_range: float) -> csr_array:
    """Return a sparse matrix with a row an eye, true for each target that the eye sees."""
    scene = set_scene(walls, targets, sensor_range)
    found = np.empty(len(scene.targets), dtype=np.int32)
    rows = [found[: look(scene, (x, y), found)].copy() for x, y in as_points(eyes)]
    first = np.cumsum([0, *map(len, rows)])
    columns = np.concatenate([found[:0], *rows])
    shape = (len(rows), len(scene.targets))
    return csr_array((np.ones(len(columns), dtype=bool), columns, first), shape=shape)


def add_watchers(chosen: Flags, sees: csr_array, share: float) -> None:
    """Choose more eyes, the most useful first, while they see under `share` of the targets."""
    unseen = np.ones(sees.shape[1])
    unseen[sees[np.flatnonzero(chosen)].indices] = 0
    while unseen.mean() > 1 - share:
        gains = sees @ unseen
        best = int(gains.argmax())
        if gains[best] == 0:
            return
        chosen[best] = True
        unseen[sees.indices[sees.indptr[best] : sees.indptr[best + 1]]] = 0


@kernel
def look(scene: Scene, eye: Point, found: Indices) -> int:
    """Write the wanted targets that `eye` sees to `found`, and return how many they are."""
    buckets, reach = scene.buckets, scene.sensor_range
    # Nothing can hide a target that is nearer than the nearest wall.
    room = room_at(scene.walls, eye, min(reach, 4 * scene.walls.buckets.size))
    count = 0
    for row in range(row_of(buckets, eye[1] - reach), row_of(buckets, eye[1] + reach) + 1):
        begin, end = slots_between(buckets, row, eye[0] - reach, eye[0] + reach)
        for slot in range(begin, end):
            target = buckets.items[slot]
            if not scene.wanted[target]:
                continue
            away = squared_distance(eye, point_at(scene.targets, target))
            if away <= reach**2 and (away < room**2 or _in_sight(scene, eye, target)):
                found[count] = target
                count += 1
    return count


@inline_kernel
def _in_sight(scene: Scene, eye: Point, target: int) -> bool:
    place, suspect = point_at(scene.targets, target), scene.hidden_by[target]
    if suspect != NO_WALL and crosses(scene.walls, suspect, eye, place):
        return False
    scene.hidden_by[target] = wall_between(scene.walls, place, eye)
    return scene.hidden_by[target] == NO_WALL


@kernel
def _look_in_turn(
    scene: Scene, eyes: Floats, times: Floats, seen_at: Floats, found: Indices
) -> None:
    for eye in range(len(eyes)):
        for index in range(look(scene, point_at(eyes, eye), found)):
            seen_at[found[index]] = times[eye]
            scene.wanted[found[index]] = False
