"""Holds each scan against the given map, before anything is learnt from it.

A scan that fits better from a pose nearby is moved there. One that does not fit at all puts the
pose in doubt. Of one that fits, the beams that prove nothing become no data.
"""

import cmath
import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from graph_builder.geometry.walls import Walls, first_wall, room_at
from graph_builder.kernels import Flags, Floats, Indices, inline_kernel, kernel
from mgsp_base.pose import Point, Pose
from mgsp_base.scan import MOST_BEAMS
from mgsp_planner.mapping.evidence import CELL, FREE, Cells, cell_at
from mgsp_planner.mapping.live_map import LiveMap
from mgsp_planner.mapping.rays import FURTHEST_RAY, Rays, along, is_near_a_wall, tolerance_at

# What a beam says of the map. It has no data, ends on a wall or short of one, passes through one
# or several, has no return although a wall is within reach, or has none and no wall either.
_NO_DATA, _ON_A_WALL, _SHORT, _THROUGH, _THROUGH_SEVERAL, _MISSING, _OPEN = range(7)
# Fractions of the beams that pass through walls: up to the first may be stray returns, and with
# more than the second and than end on walls, the scan does not fit.
_STRAY, _MISFIT = 0.02, 0.25
# Metres and radians by which a scan may be moved, and the steps of the search in metres.
_LARGEST_SHIFT, _LARGEST_TURN, _STEPS = 0.5, 0.3, (0.2, 0.1, 0.05, 0.025)
# That search goes by so many beams, and a return counts as no further than this from a wall.
_FITTED_BEAMS, _FURTHEST_MATCH = 90, 0.4
# Beams through a wall are reflections if this fraction of them contradicts the walls behind it.
# Mirrors are remembered in squares of so many metres.
_CONTRADICTED, _MIRROR_CELL = 0.2, 0.25
# A lidar is blind at a bearing at which it has missed so many walls, and has never had a return.
_MISSED_WALLS = 5
# With no map, beams without a return are believed beside a return from this fraction of the reach.
_FAR = 0.7
# Metres across. Something narrower, such as a post or a robot, is not the end of a dark wall.
_SHORTEST_WALL = 1.0
# Metres in which a robot comes to a stand.
_BRAKING = 0.3


class Fit(Enum):
    """What a scan says of its robot."""

    GOOD = auto()
    WRONG_POSE = auto()
    NO_RETURNS = auto()


class CheckedScan(NamedTuple):
    """A scan's `fit`, and its `rays` as they are believed, which took this `correction`."""

    fit: Fit
    rays: Rays
    correction: Pose


class _Beams(NamedTuple):
    """What `kinds` of beam a scan has, and the metres to the first wall that each passes, or 0.

    Those that are `stopped` count as ending on that wall.
    """

    kinds: Indices
    walls: Floats
    stopped: Flags

    @property
    def through(self) -> Flags:
        return (self.kinds == _THROUGH) | (self.kinds == _THROUGH_SEVERAL)

    @property
    def on_walls(self) -> int:
        return int(np.count_nonzero(self.kinds == _ON_A_WALL))

    def opening(self, rays: Rays) -> int:
        """Count the beams that would open a wall, as they pass it and so do their neighbours."""
        passes = (self.walls > 0) & np.isfinite(rays.ranges) & ~self.stopped
        beside = np.fmin(np.roll(rays.ranges, 1), np.roll(rays.ranges, -1))
        return int(np.count_nonzero(passes & (beside > self.walls + 2 * CELL)))


class ScanCheck:
    """Checks one robot's scans, and learns its lidar's blind arcs and the mirrors that it meets."""

    def __init__(self) -> None:
        self._correction = Pose(0.0, 0.0)
        self._missed, self._returned = np.zeros(MOST_BEAMS, int), np.zeros(MOST_BEAMS, bool)
        self._mirrors: set[complex] = set()

    @property
    def blind_arc(self) -> tuple[int, int] | None:
        """The degrees from the robot's heading between which its widest blind arc lies, if any."""
        arcs = _runs(self._is_blind)
        if not arcs.any():
            return None
        is_in = arcs == np.bincount(arcs)[1:].argmax() + 1
        first = int((is_in & ~np.roll(is_in, 1)).argmax())
        return first, first + int(is_in.sum())

    def check(self, live: LiveMap, rays: Rays, yaw: float) -> CheckedScan:
        """Return what is believed of the `rays` of a robot that reports this `yaw`."""
        live.evidence.cover(rays.origin, min(rays.reach, FURTHEST_RAY) + CELL)
        count = len(rays.ranges)
        bearings = (np.arange(count) * (MOST_BEAMS / count) - math.degrees(yaw)).round().astype(int)
        rays, beams, correction = self._fitted(live, rays)
        bearings = np.roll(bearings % MOST_BEAMS, round(correction.yaw / math.tau * count))
        through = np.count_nonzero(beams.through)
        if through > max(_MISFIT * count, beams.on_walls):
            return CheckedScan(Fit.WRONG_POSE, rays, correction)
        ranges, is_missing = rays.ranges.copy(), beams.kinds == _MISSING
        self._missed[bearings[is_missing]] += 1
        self._returned[bearings[np.isfinite(ranges)]] = True
        is_open = (beams.kinds == _OPEN) & ~self._is_blind[bearings]
        if is_open.any() and not (
            live.given and shapely.contains_xy(live.first_map.free, *rays.origin)
        ):
            is_open = _beside_far_returns(is_open, rays)
        ranges[np.isinf(ranges) & ~is_open] = np.nan
        if through or self._mirrors:
            beams.stopped[self._reflected(rays, beams)] = True
        ranges[beams.stopped] = beams.walls[beams.stopped]
        fit = Fit.NO_RETURNS if np.isnan(ranges).all() else Fit.GOOD
        return CheckedScan(fit, rays._replace(ranges=ranges), correction)

    @property
    def _is_blind(self) -> Flags:
        return (self._missed >= _MISSED_WALLS) & ~self._returned

    def _fitted(self, live: LiveMap, rays: Rays) -> tuple[Rays, _Beams, Pose]:
        """Return the rays from the pose that fits best, if that clearly beats the reported one."""
        beams = _beams_of(live, rays)
        if opening := beams.opening(rays):
            correction = self._correction
            moved_beams = _beams_of(live, moved := _moved(rays, correction))
            if moved_beams.opening(moved):
                correction = Pose(*_best_correction(live.walls, rays, correction[:]))
                moved_beams = _beams_of(live, moved := _moved(rays, correction))
            if moved_beams.opening(moved) <= opening / 2 and moved_beams.on_walls >= beams.on_walls:
                self._correction = correction
                return moved, moved_beams, correction
        self._correction = Pose(0.0, 0.0)
        return rays, beams, self._correction

    def _reflected(self, rays: Rays, beams: _Beams) -> Flags:
        """Tell for each beam whether it seems to pass through a wall only as that is a mirror."""
        passes = (beams.walls > 0) & np.isfinite(rays.ranges)
        runs = _runs(passes)
        contradicted = np.bincount(runs, beams.kinds == _THROUGH_SEVERAL)
        # A few stray returns are no mirror.
        needed = np.maximum(_CONTRADICTED * np.bincount(runs), _STRAY * len(runs))
        squares = (_places(rays, beams.walls) / _MIRROR_CELL).round()
        self._mirrors.update(squares[(contradicted >= needed)[runs]].tolist())
        return passes & np.isin(squares, list(self._mirrors))


def dark_place(
    live: LiveMap, measured: Rays, believed: Rays, pose: Pose, radius: float
) -> Point | None:
    """Return the place just ahead of a robot, if that is unmapped and a dark wall may be there."""
    beam = round(pose.yaw / math.tau * len(measured.ranges)) % len(measured.ranges)
    ahead = complex(pose.x, pose.y) + cmath.rect(radius + _BRAKING, pose.yaw)
    is_dark = math.isinf(measured.ranges[beam]) and math.isnan(believed.ranges[beam])
    place = ahead.real, ahead.imag
    return place if is_dark and not live.is_known(np.array([place]))[0] else None


def _places(rays: Rays, metres: Floats) -> NDArray[np.complex128]:
    turns = np.arange(len(metres)) / len(metres)
    return complex(*rays.origin) + metres * np.exp(1j * math.tau * turns)


def _runs(flags: Flags) -> Indices:
    """Number the runs of set `flags` round a circle from 1, and give the others 0."""
    runs = ndimage.label(flags)[0]
    if flags[0] and flags[-1]:
        runs[runs == runs[-1]] = runs[0]
    return runs


def _beside_far_returns(is_open: Flags, rays: Rays) -> Flags:
    """Keep the runs of beams in which the walls recede out of reach, unlike at a dark wall."""
    is_return = np.isfinite(rays.ranges)
    things, metres = _runs(is_return), np.where(is_return, rays.ranges, 0.0)
    is_wall = (np.bincount(things, metres) * math.tau / len(metres) >= _SHORTEST_WALL)[things]
    if not is_wall.any():
        return is_open
    gaps, is_far = _runs(~is_wall), metres >= _FAR * rays.reach
    return is_open & np.isin(gaps, gaps[np.roll(is_far, 1) | np.roll(is_far, -1)])


def _moved(rays: Rays, correction: Pose) -> Rays:
    beams = round(correction.yaw / math.tau * len(rays.ranges))
    origin = rays.origin[0] + correction.x, rays.origin[1] + correction.y
    return rays._replace(origin=origin, ranges=np.roll(rays.ranges, beams))


def _beams_of(live: LiveMap, rays: Rays) -> _Beams:
    count, keep_out = len(rays.ranges), live.first_map.keep_out
    beams = _Beams(np.zeros(count, np.int32), np.zeros(count), np.zeros(count, bool))
    _classify(live.evidence.cells, live.walls, rays, beams)
    if not keep_out.is_empty and (passes := (beams.walls > 0) & np.isfinite(rays.ranges)).any():
        # A wall under a keep-out zone stays, as of a rack that is open at the lidar's height.
        places = _places(rays, beams.walls + CELL / 2)[passes]
        beams.stopped[passes] |= shapely.intersects_xy(keep_out, places.real, places.imag)
        beams.kinds[beams.stopped] = _ON_A_WALL
    return beams


@kernel
def _classify(cells: Cells, walls: Walls, rays: Rays, beams: _Beams) -> None:
    for beam, measured in enumerate(rays.ranges):
        if math.isnan(measured):
            continue
        end = min(measured, rays.reach)
        tolerance = tolerance_at(rays, end)
        first = _next_wall(walls, rays, beam, 0.0, end - tolerance)
        in_the_wall = cell_at(cells, *along(rays, beam, first + CELL))
        passes = first < end - tolerance and cells.state[in_the_wall] != FREE
        beams.walls[beam] = first if passes else 0.0
        if passes and cells.is_fixed[in_the_wall]:
            beams.kinds[beam], beams.stopped[beam] = _ON_A_WALL, True
        elif measured == math.inf:
            beams.kinds[beam] = _MISSING if passes else _OPEN
        elif is_near_a_wall(walls, along(rays, beam, end), tolerance):
            beams.kinds[beam] = _ON_A_WALL
        elif passes:
            back = _next_wall(walls, rays, beam, first + 1e-6, end)
            is_several = _next_wall(walls, rays, beam, back + 1e-6, end) < end
            beams.kinds[beam] = _THROUGH_SEVERAL if is_several else _THROUGH
        else:
            beams.kinds[beam] = _SHORT


@inline_kernel
def _next_wall(walls: Walls, rays: Rays, beam: int, start: float, end: float) -> float:
    return first_wall(walls, rays.origin, along(rays, beam, 1.0), start, end)[0]


@kernel
def _best_correction(
    walls: Walls, rays: Rays, best: tuple[float, float, float]
) -> tuple[float, float, float]:
    """Climb from a shift and a turn to the nearest ones that lay the returns on the walls."""
    beam, least = math.tau / len(rays.ranges), _misfit(walls, rays, best)
    for step in _STEPS:
        turn, before = beam * max(round(step / 3 / beam), 1), math.inf
        while least < before:
            before, (x, y, yaw) = least, best
            for move in range(6):
                sign, axis = 1 - 2 * (move % 2), move // 2
                tried = (
                    x + sign * step * (axis == 0),
                    y + sign * step * (axis == 1),
                    yaw + sign * turn * (axis == 2),
                )
                if (
                    math.hypot(tried[0], tried[1]) <= _LARGEST_SHIFT
                    and abs(tried[2]) <= _LARGEST_TURN
                ):
                    misfit = _misfit(walls, rays, tried)
                    if misfit < least - 1e-3:
                        least, best = misfit, tried
    return best


@kernel
def _misfit(walls: Walls, rays: Rays, correction: tuple[float, float, float]) -> float:
    """Return the mean metres from the corrected returns to the nearest wall."""
    total, count = 0.0, len(rays.ranges)
    for beam in range(0, count, max(count // _FITTED_BEAMS, 1)):
        if rays.ranges[beam] <= FURTHEST_RAY:
            x, y = along(rays, beam + round(correction[2] / math.tau * count), rays.ranges[beam])
            total += room_at(walls, (x + correction[0], y + correction[1]), _FURTHEST_MATCH)
    return total / min(count, _FITTED_BEAMS)
