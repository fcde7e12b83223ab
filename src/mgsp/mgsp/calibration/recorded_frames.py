"""The transforms of a whole recording, which can be looked up at any of its times."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping

from mgsp_base.errors import InputError
from robot_executor.localisation.transform_tree import (
    HISTORY,
    Transform,
    TransformError,
    TransformTree,
)


class Motion:
    """The poses of one frame in another, by their `stamps`."""

    def __init__(self, poses: Iterable[tuple[float, Transform]]) -> None:
        self._poses = dict(poses)
        self.stamps = sorted(self._poses)

    def at(self, stamp: float) -> Transform:
        """Return the pose at `stamp`, or raise a `TransformError` where tf2 would not know it."""
        if stamp in self._poses:
            return self._poses[stamp]
        after = bisect_left(self.stamps, stamp)
        if 0 < after < len(self.stamps):
            start, end = self.stamps[after - 1 : after + 1]
            if end - start <= HISTORY:
                return self._poses[start].toward(self._poses[end], (stamp - start) / (end - start))
        raise TransformError(f"no pose at {stamp:.3f} s")


class RecordedFrames:
    """A tree of frames. Each has one of the `parents`, and is fixed in that or moves in it."""

    def __init__(self, parents: Mapping[str, str], poses: Mapping[str, Transform | Motion]) -> None:
        self._parents = parents
        self.motions = {frame: pose for frame, pose in poses.items() if isinstance(pose, Motion)}
        # This holds one moment, so the moving links are set before each lookup.
        self._tree = TransformTree()
        for frame, pose in poses.items():
            self._tree.set(parents[frame], frame, Transform() if isinstance(pose, Motion) else pose)

    @property
    def names(self) -> list[str]:
        """The names of all frames."""
        return self._tree.frames

    def ancestry(self, frame: str) -> list[str]:
        """Return `frame` and the frames above it."""
        return self._tree.ancestry(frame)

    def are_joined(self, target: str, source: str) -> bool:
        """Tell whether transforms lead from one frame to the other."""
        return not set(self.ancestry(target)).isdisjoint(self.ancestry(source))

    def require_joined(self, target: str, source: str, what: str, advice: str) -> None:
        """Refuse `what` is given in `source`, if no transforms lead there from `target`."""
        if not self.are_joined(target, source):
            raise InputError(
                f"{what} {source or 'with no name'}, and it has no transform from {target} to "
                f"that; record /tf and /tf_static too, or {advice}"
            )

    def moving_between(self, target: str, source: str) -> list[str]:
        """Return the child of each link between two frames that moves, from `source` on."""
        upward, downward = self.ancestry(source), self.ancestry(target)[::-1]
        between = set(upward) ^ set(downward)
        return [frame for frame in upward + downward if frame in between and frame in self.motions]

    def lookup(self, target: str, source: str, stamp: float) -> Transform:
        """Return the pose of `source` in `target` at `stamp`, or raise a `TransformError`."""
        for frame in self.moving_between(target, source):
            self._tree.set(self._parents[frame], frame, self.motions[frame].at(stamp))
        return self._tree.lookup(target, source)


def heading_of(sensor: Transform, frame: str) -> float:
    """Return where a sensor looks, as seen from above.

    An optical frame looks along its z axis, and any other along x, with z up (REP 103).
    """
    x, y, z = Transform(rotation=sensor.rotation).apply((0.0, 0.0, 1.0))
    return math.atan2(y, x) if "optical" in frame or abs(z) < 0.5 else sensor.yaw
