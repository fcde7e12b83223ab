"""Which targets are seen from where: in the sensor's range and view, with no wall between."""

import math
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


class Sensor(NamedTuple):
    """It sees this far, in a sector of this many radians round the robot's heading."""

    range: float
    field_of_view: float = math.tau

    @property
    def is_all_round(self) -> bool:
        """Whether the heading makes no difference."""
        return self.field_of_view >= math.tau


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
    walls: Walls,
    targets: ArrayLike,
    eyes: ArrayLike,
    times: ArrayLike,
    sensor_range: float,
    field_of_view: float = math.tau,
) -> Floats:
    """Return for each target the earliest time of an eye that sees it, or infinity.

    An eye is x, y and, if that matters, a heading.
    """
    scene = set_scene(walls, targets, sensor_range)
    moments = np.asarray(times, dtype=np.float64)
    order = np.argsort(moments, kind="stable")
    seen_at = np.full(len(scene.targets), np.inf)
    found = np.empty(len(scene.targets), dtype=np.int32)
    poses = _as_poses(eyes)[order]
    _look_in_turn(scene, poses, float(field_of_view), moments[order], seen_at, found)
    return seen_at


def sees(walls: Walls, pose: tuple[float, float, float], sensor: Sensor, target: Point) -> bool:
    """Tell whether a `sensor` at x, y and a heading sees one `target`."""
    x, y, heading = map(float, pose)
    bearing = math.remainder(math.atan2(target[1] - y, target[0] - x) - heading, math.tau)
    return (
        math.dist((x, y), target) <= sensor.range
        and abs(bearing) <= sensor.field_of_view / 2
        and wall_between(walls, target, (x, y)) == NO_WALL
    )


def cross_off(scene: Scene, eyes: ArrayLike, sensor: Sensor) -> None:
    """Stop wanting the targets that this `sensor` sees from one of the `eyes`."""
    poses, count = _as_poses(eyes), len(scene.targets)
    _look_in_turn(
        scene._replace(sensor_range=float(sensor.range)),
        poses,
        float(sensor.field_of_view),
        np.zeros(len(poses)),
        np.empty(count),
        np.empty(count, np.int32),
    )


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


def _as_poses(eyes: ArrayLike) -> Floats:
    rows = np.asarray(eyes, dtype=np.float64)
    poses = np.zeros((len(rows), 3))
    poses[:, : rows.shape[-1]] = rows
    return poses


class Sector(NamedTuple):
    """The directions from an `eye` with at least this `cosine` to the unit vector `ahead`."""

    eye: Point
    ahead: Point
    cosine: float


@inline_kernel
def sector_at(eye: Point, heading: float, width: float) -> Sector:
    """Return the sector of this `width` round a `heading`. A full one has a cosine below -1."""
    cosine = math.cos(width / 2) if width < math.tau else -2.0
    return Sector(eye, (math.cos(heading), math.sin(heading)), cosine)


@inline_kernel
def is_within(sector: Sector, place: Point) -> bool:
    """Tell whether `place` lies in `sector`, at any distance."""
    across, up = place[0] - sector.eye[0], place[1] - sector.eye[1]
    along = across * sector.ahead[0] + up * sector.ahead[1]
    return along * abs(along) >= (across**2 + up**2) * sector.cosine * abs(sector.cosine)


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
    scene: Scene, eyes: Floats, width: float, times: Floats, seen_at: Floats, found: Indices
) -> None:
    for eye in range(len(eyes)):
        sector = sector_at(point_at(eyes, eye), eyes[eye, 2], width)
        for target in found[: look(scene, sector.eye, found)]:
            if is_within(sector, point_at(scene.targets, target)):
                seen_at[target] = times[eye]
                scene.wanted[target] = False
