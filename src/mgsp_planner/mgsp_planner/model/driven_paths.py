"""Which parts of a given path a robot can have driven. The impossible is refused."""

from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.kernels import Flags, Floats
from mgsp_base.errors import InputError
from mgsp_base.limits import JUMP_MUST_LAST, LARGEST_CORRECTION
from mgsp_base.notices import counted, notify
from mgsp_base.pose import Point, point_text, top_speed
from mgsp_planner.model.trajectory import as_path

# A path with fewer points, or more seconds between points, holds waypoints and no measured poses.
_FEWEST_POSES, _LONGEST_PERIOD = 10, 1.0
# Metres by which a path of a few waypoints may cut into a wall: one cell of a usual map.
_ROUNDING = 0.05
# Seconds over which a recording's speed is measured, so that its noise evens out.
_SPEED_WINDOW = 1.0
# A recording has a gap where so many of its periods pass without a pose.
_PERIODS_A_GAP = 10


def as_path_or_track(rows: ArrayLike, start: Point | None = None) -> Floats:
    """Return `rows` as a checked path. A run's track, which has its times first, will do too.

    Where both readings have rising times, the one that begins nearer to the robot's `start` is
    taken, and then the slower.
    """
    try:
        columns = np.array(rows, dtype=float)
        track = as_path(columns[:, [1, 2, 0, 3]])
    except (IndexError, OverflowError, TypeError, ValueError):
        return as_path(rows)
    try:
        path = as_path(columns)
    except InputError:
        if track[0, 2]:
            raise
        return track

    def oddness(reading: Floats) -> tuple[float, float]:
        away = 0.0 if start is None else float(np.hypot(*(reading[0, :2] - start)))
        metres, seconds = np.hypot(*np.diff(reading[:, :2], axis=0).T), np.diff(reading[:, 2])
        return away, (metres / np.maximum(seconds, 1e-9)).max(initial=0)

    return path if track[0, 2] else min(path, track, key=oddness)


def driven_stretches(
    trajectory: Floats, free: shapely.Geometry, speed: float, name: str, *, is_timed: bool
) -> list[Floats]:
    """Return the stretches of a `trajectory` that can be believed, and tell of any others.

    The robot of this `name` has about this `speed`. Unless its path `is_timed`, the times are those
    of a model. Measured poses may stray into a wall or jump, but none may pass through a wall of
    the `free` space, and no robot may keep up an impossible speed.
    """
    steps = np.diff(trajectory[:, :3], axis=0)
    periods = steps[steps[:, 0] > 0, 0]
    has_poses = np.count_nonzero(steps.any(axis=1)) + 1 >= _FEWEST_POSES
    period = float(np.median(periods)) if len(periods) else np.inf
    is_recorded = is_timed and has_poses and period <= _LONGEST_PERIOD
    stretches, longest_leg = [trajectory], np.inf
    if is_recorded:
        stretches = _between_jumps(trajectory, speed, period, name)
        longest_leg = max(_PERIODS_A_GAP * period, _LONGEST_PERIOD)
    elif is_timed:
        _require_speed(trajectory[:-1], steps, speed, name)
    tolerance = LARGEST_CORRECTION if has_poses else _ROUNDING
    if not shapely.dwithin(
        free, shapely.multipoints([rows[0, 1:3] for rows in stretches]), tolerance
    ):
        raise _off_the_map(stretches[0][0], name)
    kept = [
        part for rows in stretches for part in _off_walls(rows, free, tolerance, longest_leg, name)
    ]
    if not kept:
        raise _off_the_map(stretches[0][0], name)
    return kept


def _off_the_map(row: Floats, name: str) -> InputError:
    return InputError(
        f"{name} begins at {point_text(row[1:])}, inside a wall or off the map; check the map and "
        "the frame of the path"
    )


def _require_speed(rows: Floats, steps: Floats, speed: float, name: str) -> None:
    """Refuse the first of the `steps` in time, x and y from these `rows` that is too fast."""
    metres, seconds = np.hypot(*steps[:, 1:].T), steps[:, 0]
    for step in np.flatnonzero(metres > LARGEST_CORRECTION + top_speed(speed) * seconds)[:1]:
        pace = f"at {metres[step] / seconds[step]:.3g} m/s" if seconds[step] else "in no time"
        raise InputError(
            f"{name} moves {pace} from {point_text(rows[step, 1:])} at {rows[step, 0]:.1f} s, "
            f"where it makes {speed:g} m/s; check that the path is in metres and seconds, or give "
            "the robot's speed"
        )


def _between_jumps(trajectory: Floats, speed: float, period: float, name: str) -> list[Floats]:
    """Split a recording where its pose jumps.

    As in a mission, the last pose that has lasted is taken for right, and only the stretches that
    agree with it are kept.
    """
    steps, times = np.diff(trajectory[:, :3], axis=0), trajectory[:, 0]
    metres = np.hypot(*steps[:, 1:].T)
    allowed = LARGEST_CORRECTION + top_speed(speed) * np.maximum(steps[:, 0], period)
    is_jump = metres > allowed
    if 2 * np.count_nonzero(is_jump) > np.count_nonzero(metres):
        _require_speed(trajectory[:-1][is_jump], steps[is_jump], speed, name)
    # The poses of a silence are recorded later, all under one stamp.
    is_driven = ~is_jump & (steps[:, 0] > 0)
    driven = np.column_stack(
        [times, np.vstack([(0, 0), steps[:, 1:] * is_driven[:, None]]).cumsum(0)]
    )
    ends = np.searchsorted(times, times + _SPEED_WINDOW).clip(max=len(times) - 1)
    _require_speed(trajectory, driven[ends] - driven, speed, name)
    if not len(jumps := np.flatnonzero(is_jump)):
        return [trajectory]
    stretches = np.split(trajectory, jumps + 1)
    shifts = np.vstack([(0, 0), steps[jumps, 1:].cumsum(axis=0)])
    lasted = np.flatnonzero([np.ptp(rows[:, 0]) >= JUMP_MUST_LAST for rows in stretches])
    agrees = np.hypot(*(shifts - shifts[lasted.max(initial=0)]).T) <= allowed[jumps].min()
    kept = [rows for rows, keeps in zip(stretches, agrees, strict=True) if keeps]
    time, *place = trajectory[jumps[0] + 1]
    dropped = counted(len(trajectory) - sum(map(len, kept)), "pose")
    notify(
        f"the path of {name} has {counted(len(jumps), 'jump')}, the first to {point_text(place)} "
        f"at {time:.1f} s; passing over the {dropped} that disagree with where it ended up"
    )
    return kept


def _off_walls(
    trajectory: Floats, free: shapely.Geometry, tolerance: float, longest_leg: float, name: str
) -> list[Floats]:
    """Return a trajectory in parts, without the poses that stray into a wall or just beyond it.

    The robot itself is taken to follow its poses as closely as the walls let it. A pose that gets
    further from it than the `tolerance` has gone through a wall. Where the way is blocked between
    poses that are over `longest_leg` seconds apart, nobody knows which way it went.
    """
    places = trajectory[:, 1:3]
    is_free = shapely.intersects_xy(free, *places.T)
    legs = shapely.linestrings(np.stack([places[:-1], places[1:]], axis=1))
    is_clear = np.where(
        np.diff(places, axis=0).any(axis=1), shapely.covers(free, legs), is_free[1:]
    )
    is_believed, is_joined, robot = is_free.copy(), np.ones(len(legs), bool), None
    for row in range(len(places)) if not (is_clear.all() and is_free[0]) else ():
        if robot is None or (row and is_believed[row - 1] and is_clear[row - 1]):
            robot = places[row] if is_free[row] else None
            continue
        if not is_clear[row - 1] and np.ptp(trajectory[row - 1 : row + 1, 0]) > longest_leg:
            is_joined[row - 1], robot = False, places[row] if is_free[row] else None
            continue
        robot = _followed(free, robot, places[row], tolerance)
        if np.hypot(*(robot - places[row])) > tolerance:
            raise _through_a_wall(trajectory[: row + 1], is_believed, free, name)
        is_believed[row] = np.allclose(robot, places[row], rtol=0, atol=1e-9)
    is_joined &= is_believed[:-1] & is_believed[1:]
    bounds = pairwise([0, *(np.flatnonzero(~is_joined) + 1), len(trajectory)])
    return [trajectory[first:end] for first, end in bounds if is_believed[first]]


def _followed(free: shapely.Geometry, robot: Floats, pose: Floats, tolerance: float) -> Floats:
    """Return how near a `robot` gets to a `pose`, without leaving the straight way by much."""
    corridor = shapely.multipoints([robot, pose]).convex_hull.buffer(tolerance)
    parts = shapely.get_parts(free & corridor)
    own = parts[shapely.distance(parts, shapely.Point(robot)).argmin()]
    return shapely.get_coordinates(shapely.shortest_line(own, shapely.Point(pose)))[0]


def _through_a_wall(
    trajectory: Floats, is_believed: Flags, free: shapely.Geometry, name: str
) -> InputError:
    """Return the error for a `trajectory` whose last pose lies beyond a wall."""
    last = np.flatnonzero(is_believed[: len(trajectory) - 1])[-1]
    before, after = trajectory[last : last + 2, :3]
    leg, origin = shapely.LineString([before[1:], after[1:]]), shapely.Point(before[1:])
    fraction = np.nan_to_num(shapely.distance(leg - free, origin)) / (leg.length or 1.0)
    time, *place = before + fraction * (after - before)
    return InputError(
        f"{name} crosses a wall at {point_text(place)}, at {time:.1f} s; check the map and the "
        "frame of the path, or give the points by which it went round"
    )
