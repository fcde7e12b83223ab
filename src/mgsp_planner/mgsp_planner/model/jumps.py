"""Finds the jumps in a recorded path, and the stretches of it that can be believed."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.kernels import Floats
from mgsp_base.limits import JUMP_MUST_LAST, LARGEST_CORRECTION
from mgsp_base.notices import counted, notify
from mgsp_base.pose import point_text, top_speed
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.trajectory import as_path

# A path with fewer points or moves, or more seconds between points, holds waypoints and no poses.
_FEWEST_POINTS, _FEWEST_MOVES, _LONGEST_PERIOD = 10, 5, 1.0


def believed_stretches(path: Floats, speed: float, name: str) -> list[Floats]:
    """Split a timed `path` where a robot of about this `speed` cannot have driven, with a notice.

    As in a mission, the last pose that has lasted is taken for right, and only the stretches that
    agree with it are kept.
    """
    if path.shape[1] < 3 or len(path) < _FEWEST_POINTS:
        return [path]
    steps, seconds = np.diff(path[:, :2], axis=0), np.diff(path[:, 2])
    if not 0 < np.median(seconds) <= _LONGEST_PERIOD:
        return [path]
    metres = np.hypot(*steps.T)
    if (moves := (metres > 0) & (seconds > 0)).sum() >= _FEWEST_MOVES:
        speed = max(speed, 1.5 * float(np.median(metres[moves] / seconds[moves])))
    allowed = LARGEST_CORRECTION + top_speed(speed) * np.maximum(seconds, np.median(seconds))
    if not len(jumps := np.flatnonzero(metres > allowed)):
        return [path]
    stretches = np.split(path, jumps + 1)
    shifts = np.vstack([(0, 0), steps[jumps].cumsum(axis=0)])
    lasted = [n for n, it in enumerate(stretches) if it[-1, 2] - it[0, 2] >= JUMP_MUST_LAST] or [0]
    agrees = np.hypot(*(shifts - shifts[lasted[-1]]).T) <= allowed[jumps].min()
    kept = [stretch for stretch, keeps in zip(stretches, agrees, strict=True) if keeps]
    time, place = path[jumps[0] + 1, 2], point_text(path[jumps[0] + 1])
    notify(
        f"the path of {name} has {counted(len(jumps), 'jump')}, the first to {place} at {time:.1f} "
        f"s; passing over the {counted(len(path) - sum(map(len, kept)), 'pose')} that disagree "
        "with where it ended up. If the robot is that fast, give its speed"
    )
    return kept


def earlier_paths(paths: Sequence[ArrayLike], robots: Sequence[Robot]) -> list[Floats]:
    """Return x and y of what is believed of the `paths` that a team like `robots` has searched."""
    speed = max((robot.speed for robot in robots), default=Robot.speed)
    return [
        stretch[:, :2]
        for number, path in enumerate(paths, 1)
        for stretch in believed_stretches(as_path(path), speed, f"earlier robot {number}")
    ]
