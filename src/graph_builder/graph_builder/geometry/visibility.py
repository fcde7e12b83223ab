"""Which targets are seen from where: in the sensor's range and view, with no wall between."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from graph_builder.geometry.buckets import Buckets, bucket_boxes, row_of, slots_between
from graph_builder.geometry.horizon import SECTORS, find_horizon, sector_of
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.walls import (
    NO_WALL,
    Walls,
    crosses,
    point_at,
    room_at,
    squared_distance,
    wall_between,
)
from graph_builder.kernels import Flags, Floats, Indices, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_base.pose import Point

# After a look has traced so many lines of sight, a horizon spares it most of the others.
_WORTH_A_HORIZON = 24


@by_reference
class VisibilityIndex(NamedTuple):
    """Targets among walls. An index remembers what it finds, so each thread needs its own."""

    walls: Walls
    targets: Floats
    buckets: Buckets
    sensor_range: float
    # The wall that last hid each target: it usually hides it from the next viewpoint too.
    hidden_by: Indices
    # The targets that are still looked for.
    wanted: Flags
    # Room for the latest viewpoint's squared distance to the nearest wall in each of some sectors.
    horizon: Floats


def as_points(points: ArrayLike) -> Floats:
    """Return `points` as the one array type that the kernels are compiled for."""
    return np.array(points, dtype=np.float64, order="C").reshape(-1, 2)


def index_targets(walls: Walls, targets: ArrayLike, sensor_range: float) -> VisibilityIndex:
    """Return an index in which every target is wanted."""
    points = as_points(targets)
    return VisibilityIndex(
        walls,
        points,
        bucket_boxes(points, points, sensor_range / 4),
        float(sensor_range),
        np.full(len(points), NO_WALL, dtype=np.int32),
        np.ones(len(points), dtype=bool),
        np.empty(SECTORS),
    )


def first_seen(
    walls: Walls,
    targets: ArrayLike,
    viewpoints: ArrayLike,
    times: ArrayLike,
    sensor_range: float,
    field_of_view: float = math.tau,
) -> Floats:
    """Return for each target the earliest time of a viewpoint that sees it, or infinity.

    A viewpoint is x, y and, if that matters, a heading.
    """
    index = index_targets(walls, targets, sensor_range)
    moments = np.asarray(times, dtype=np.float64)
    order = np.argsort(moments, kind="stable")
    seen_at = np.full(len(index.targets), np.inf)
    found = np.empty(len(index.targets), dtype=np.int32)
    poses = _as_poses(viewpoints)[order]
    _look_in_turn(index, poses, float(field_of_view), moments[order], seen_at, found)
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


def visibility(
    walls: Walls, targets: ArrayLike, viewpoints: ArrayLike, sensor_range: float
) -> csr_array:
    """Return a sparse matrix with a row for each viewpoint, true for the targets that it sees."""
    index = index_targets(walls, targets, sensor_range)
    found = np.empty(len(index.targets), dtype=np.int32)
    rows = [found[: look(index, (x, y), found)].copy() for x, y in as_points(viewpoints)]
    first = np.cumsum([0, *map(len, rows)])
    columns = np.concatenate([found[:0], *rows])
    shape = (len(rows), len(index.targets))
    return csr_array((np.ones(len(columns), dtype=bool), columns, first), shape=shape)


def add_viewpoints(chosen: Flags, sees: csr_array, fraction: float) -> None:
    """Choose more viewpoints, the most useful first, until they see a `fraction` of the targets."""
    unseen = np.ones(sees.shape[1])
    unseen[sees[np.flatnonzero(chosen)].indices] = 0
    while unseen.mean() > 1 - fraction:
        gains = sees @ unseen
        best = int(gains.argmax())
        if gains[best] == 0:
            return
        chosen[best] = True
        unseen[sees.indices[sees.indptr[best] : sees.indptr[best + 1]]] = 0


def _as_poses(viewpoints: ArrayLike) -> Floats:
    rows = np.asarray(viewpoints, dtype=np.float64)
    poses = np.zeros((len(rows), 3))
    poses[:, : rows.shape[-1]] = rows
    return poses


class Sector(NamedTuple):
    """The directions from a `viewpoint` with at least this `cosine` to the unit vector `ahead`."""

    viewpoint: Point
    ahead: Point
    cosine: float


@inline_kernel
def sector_at(viewpoint: Point, heading: float, width: float) -> Sector:
    """Return the sector of this `width` round a `heading`. A full one has a cosine below -1."""
    cosine = math.cos(width / 2) if width < math.tau else -2.0
    return Sector(viewpoint, (math.cos(heading), math.sin(heading)), cosine)


@inline_kernel
def is_within(sector: Sector, place: Point) -> bool:
    """Tell whether `place` lies in `sector`, at any distance."""
    across, up = place[0] - sector.viewpoint[0], place[1] - sector.viewpoint[1]
    along = across * sector.ahead[0] + up * sector.ahead[1]
    return along * abs(along) >= (across**2 + up**2) * sector.cosine * abs(sector.cosine)


@kernel
def look(index: VisibilityIndex, viewpoint: Point, found: Indices) -> int:
    """Write the wanted targets that `viewpoint` sees to `found`, and return how many they are."""
    buckets, reach = index.buckets, index.sensor_range
    # Nothing can hide a target that is nearer than the nearest wall.
    room = room_at(index.walls, viewpoint, min(reach, 4 * index.walls.buckets.size))
    count = traced = 0
    for row in range(
        row_of(buckets, viewpoint[1] - reach), row_of(buckets, viewpoint[1] + reach) + 1
    ):
        begin, end = slots_between(buckets, row, viewpoint[0] - reach, viewpoint[0] + reach)
        for slot in range(begin, end):
            target = buckets.items[slot]
            if not index.wanted[target]:
                continue
            place = point_at(index.targets, target)
            away = squared_distance(viewpoint, place)
            if away > reach**2:
                continue
            has_horizon = traced >= _WORTH_A_HORIZON
            if away >= (index.horizon[sector_of(viewpoint, place)] if has_horizon else room**2):
                if not _in_sight(index, viewpoint, target):
                    continue
                traced += 1
                if traced == _WORTH_A_HORIZON:
                    find_horizon(index.walls, viewpoint, reach, index.horizon)
            found[count] = target
            count += 1
    return count


@inline_kernel
def _in_sight(index: VisibilityIndex, viewpoint: Point, target: int) -> bool:
    place, suspect = point_at(index.targets, target), index.hidden_by[target]
    if suspect != NO_WALL and crosses(index.walls, suspect, viewpoint, place):
        return False
    index.hidden_by[target] = wall_between(index.walls, place, viewpoint)
    return index.hidden_by[target] == NO_WALL


@kernel
def _look_in_turn(
    index: VisibilityIndex,
    viewpoints: Floats,
    width: float,
    times: Floats,
    seen_at: Floats,
    found: Indices,
) -> None:
    for viewpoint in range(len(viewpoints)):
        sector = sector_at(point_at(viewpoints, viewpoint), viewpoints[viewpoint, 2], width)
        for target in found[: look(index, sector.viewpoint, found)]:
            if is_within(sector, point_at(index.targets, target)):
                seen_at[target] = times[viewpoint]
                index.wanted[target] = False
