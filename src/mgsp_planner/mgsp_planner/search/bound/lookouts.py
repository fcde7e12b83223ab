"""For each place of the object, how deep a robot must go, and into which branch, to see it."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.buckets import row_of, slots_between
from graph_builder.geometry.horizon import SECTORS, sector_of
from graph_builder.geometry.walls import NO_WALL, Walls, point_at, side, squared_distance
from graph_builder.kernels import (
    Floats,
    Indices,
    LongIndices,
    core_count,
    inline_kernel,
    kernel,
    wide,
)
from graph_builder.kernels.references import by_reference
from mgsp_base.pose import Point
from mgsp_planner.search.bound.depths import NO_BRANCH, Lattice

# The direction in which each of the horizon's sectors begins. They are even steps round a diamond.
_TURNS = np.arange(SECTORS) * 4 / SECTORS
_RAYS = np.column_stack([np.abs(_TURNS - 2) - 1, np.abs((_TURNS - 1) % 4 - 2) - 1])
_RAYS /= np.hypot(*_RAYS.T)[:, None]
# In lengths of a sideways step: how far from the middle it can lead across so many sectors.
_NARROWEST = math.atan2(_RAYS[1, 1], _RAYS[1, 0])
_CROSSING = 1 / np.sin(((np.arange(SECTORS // 2 + 1) - 1) * _NARROWEST).clip(1e-9, math.pi / 2))
_LONGEST_CHAIN = 64


@by_reference
class Lookouts(NamedTuple):
    """No robot sees a sample before it has driven one of the `distances`.

    Nor does it before it has got to one of the `depths` on one of the `branches`, or beyond. Nor is
    it in range, even behind a wall, before the robot has driven one of the `approaches`.
    """

    distances: Floats
    approaches: Floats
    depths: Floats
    branches: LongIndices


def lookouts_of(lattice: Lattice, walls: Walls, samples: Floats, reach: float) -> Lookouts:
    """Return the lookouts of the `samples`, for a sensor of this `reach`."""
    following, tops = _following(walls.segments), np.full(len(lattice.parents), np.inf)
    tops[lattice.parents[:-1]] = lattice.forks[:-1]

    def of(part: Floats) -> Lookouts:
        distances, approaches, depths = np.empty((3, len(part)))
        found = Lookouts(distances, approaches, depths, np.empty(len(part), np.int64))
        marks, horizons = np.full(len(lattice.parents), -1, np.int32), np.empty((2, SECTORS))
        _look_back(lattice, tops, walls, following, part, reach, horizons, marks, found)
        return found

    with ThreadPoolExecutor(core_count()) as pool:
        parts = pool.map(of, np.array_split(samples, 4 * core_count()))
        return Lookouts(*map(np.concatenate, zip(*parts, strict=True)))


def _following(segments: Floats) -> Indices:
    """Return for each wall the one that begins where it ends."""
    following = np.arange(1, len(segments) + 1, dtype=np.int32)
    lasts = np.flatnonzero((segments[:, 2:] != np.roll(segments[:, :2], -1, axis=0)).any(axis=1))
    lasts = np.union1d(lasts, [len(segments) - 1])
    following[lasts] = np.r_[0, lasts[:-1] + 1]
    following[(segments[following, :2] != segments[:, 2:]).any(axis=1)] = NO_WALL
    return following


@kernel
def _look_back(
    lattice: Lattice,
    tops: Floats,
    walls: Walls,
    following: Indices,
    samples: Floats,
    reach: float,
    horizons: Floats,
    marks: Indices,
    found: Lookouts,
) -> None:
    """Go through the nodes that may be the nearest to a place from which a sample is seen.

    Each branch ends at one of the `tops`, where the next ones fork off.
    """
    spacing, columns, limits = lattice.spacing, lattice.columns, horizons[1]
    # The furthest that a place is from its nearest node.
    slack = spacing / math.sqrt(2)
    widest = reach + slack
    for sample in range(len(samples)):
        x, y = place = point_at(samples, sample)
        _bound_sight(walls, following, place, reach, horizons[0])
        _widen(horizons[0], slack, limits)
        least, nearest, common = math.inf, math.inf, NO_BRANCH
        low, high = _span(y - lattice.bottom, widest, spacing, len(lattice.depths) // columns)
        for row in range(low, high):
            up = lattice.bottom + row * spacing - y
            half = math.sqrt(max(widest**2 - up**2, 0.0))
            first, end = _span(x - lattice.left, half, spacing, columns)
            for column in range(first, end):
                branch = wide(lattice.branches[row * columns + column])
                depth = lattice.depths[row * columns + column]
                if branch == NO_BRANCH or (depth >= least and marks[branch] == sample):
                    continue
                nearest = min(nearest, depth)
                across = lattice.left + column * spacing - x
                if across**2 + up**2 <= limits[sector_of((0.0, 0.0), (across, up))] ** 2:
                    least, marks[branch] = min(least, depth), sample
                    common = branch if common == NO_BRANCH else common
                    while common != branch:
                        common, branch = (
                            max(common, branch),
                            wide(lattice.parents[min(common, branch)]),
                        )
        found.distances[sample] = max(least - 2 * slack, 0.0)
        found.approaches[sample] = max(nearest - 2 * slack, 0.0)
        common = len(lattice.parents) - 1 if common == NO_BRANCH else common
        depth = max(min(least, tops[common]) - 2 * slack, 0.0)
        while lattice.forks[common] > depth:
            common = wide(lattice.parents[common])
        found.branches[sample], found.depths[sample] = common, depth


@inline_kernel
def _span(middle: float, half: float, spacing: float, count: int) -> tuple[int, int]:
    low, high = max((middle - half) / spacing, 0.0), min((middle + half) / spacing + 1, count)
    return int(low), int(high)


@kernel
def _bound_sight(
    walls: Walls, following: Indices, viewpoint: Point, reach: float, horizon: Floats
) -> None:
    """Write for each sector a distance beyond which walls surely hide all of it, up to `reach`."""
    buckets, (x, y) = walls.buckets, viewpoint
    for sector in range(SECTORS):
        horizon[sector] = reach
    for row in range(row_of(buckets, y - reach), row_of(buckets, y + reach) + 1):
        begin, end = slots_between(buckets, row, x - reach, x + reach)
        for slot in range(begin, end):
            _block(walls.segments, following, wide(buckets.items[slot]), viewpoint, horizon)


@inline_kernel
def _block(segments: Floats, following: Indices, wall: int, eye: Point, horizon: Floats) -> None:
    """Note the sectors that a wall enters, and that it or the walls after it cross."""
    tail, head = (segments[wall, 0], segments[wall, 1]), (segments[wall, 2], segments[wall, 3])
    sector, last, turn = sector_of(eye, tail), sector_of(eye, head), side(eye, tail, head)
    way = 1 if turn > 0 else -1
    if sector == last or abs(turn) < 1e-9 or (way * (last - sector)) % SECTORS > SECTORS // 2 + 1:
        return
    far = _exit(eye, tail, head, sector, way)
    sector = (sector + way) % SECTORS
    while sector != last:
        near, far = far, _exit(eye, tail, head, sector, way)
        horizon[sector] = min(horizon[sector], max(near, far))
        sector = (sector + way) % SECTORS
    for _ in range(_LONGEST_CHAIN):
        far, wall = max(far, math.sqrt(squared_distance(eye, head))), wide(following[wall])
        if wall == NO_WALL or far >= horizon[last]:
            return
        tail, head = head, (segments[wall, 2], segments[wall, 3])
        if sector_of(eye, head) != last:
            if way * side(eye, tail, head) > 1e-9:
                horizon[last] = min(horizon[last], max(far, _exit(eye, tail, head, last, way)))
            return


@inline_kernel
def _exit(eye: Point, tail: Point, head: Point, sector: int, way: int) -> float:
    """Return how far from the `eye` a wall leaves a sector, going round that `way`."""
    ray = point_at(_RAYS, (sector + (way > 0)) % SECTORS)
    return abs(
        side(eye, tail, head) / (ray[0] * (head[1] - tail[1]) - ray[1] * (head[0] - tail[0]))
    )


@kernel
def _widen(horizon: Floats, slack: float, limits: Floats) -> None:
    """Write `limits` that hold all within `slack` of the `horizon`'s area."""
    for sector in range(SECTORS):
        limit = horizon[sector] + slack
        for apart in range(1, len(_CROSSING)):
            if slack * _CROSSING[apart] <= limit:
                break
            beside = max(horizon[(sector + apart) % SECTORS], horizon[(sector - apart) % SECTORS])
            limit = max(limit, min(beside + slack, slack * _CROSSING[apart]))
        limits[sector] = limit
