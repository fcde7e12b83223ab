"""A tree of coordinate frames that answers as tf2 does, for computers that have no tf2."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import NamedTuple

from mgsp_base.pose import yaw_of

Vector = tuple[float, float, float]
# In ROS's order: x, y, z, w.
Quaternion = tuple[float, float, float, float]

# Seconds for which a moving link's past is kept, as in tf2.
HISTORY = 10.0
# This bounds a history whose stamps hardly advance.
_MOST_SAMPLES = 10_000


class Transform(NamedTuple):
    """The pose of a frame in another: a translation in metres, and a unit quaternion."""

    translation: Vector = (0.0, 0.0, 0.0)
    rotation: Quaternion = (0.0, 0.0, 0.0, 1.0)

    @property
    def position(self) -> tuple[float, float]:
        """Where the frame is, as seen from above."""
        return self.translation[0], self.translation[1]

    @property
    def yaw(self) -> float:
        """Where the frame's x axis points, as seen from above."""
        return yaw_of(*self.rotation)

    def apply(self, point: Vector) -> Vector:
        """Return `point`, which is given in this frame, in this frame's parent."""
        turned = _product(_product(self.rotation, (*point, 0.0)), _conjugate(self.rotation))
        x, y, z = self.translation
        return x + turned[0], y + turned[1], z + turned[2]

    def then(self, child: "Transform") -> "Transform":
        """Return the pose of `child`, which is given in this frame, in this frame's parent."""
        return Transform(self.apply(child.translation), _product(self.rotation, child.rotation))

    def inverse(self) -> "Transform":
        """Return the pose of the parent in this frame."""
        back = _conjugate(self.rotation)
        x, y, z = self.translation
        return Transform(Transform(rotation=back).apply((-x, -y, -z)), back)

    def toward(self, other: "Transform", fraction: float) -> "Transform":
        """Return the pose `fraction` of the way to `other`, turning steadily by the shorter arc."""
        x, y, z, w = _product(_conjugate(self.rotation), other.rotation)
        sine = math.hypot(x, y, z)
        half_angle = fraction * math.atan2(sine, abs(w))
        scale = math.copysign(math.sin(half_angle) / sine, w) if sine else 0.0
        turn = scale * x, scale * y, scale * z, math.cos(half_angle)
        ends = zip(self.translation, other.translation, strict=True)
        x, y, z = (start + fraction * (end - start) for start, end in ends)
        return Transform((x, y, z), _product(self.rotation, turn))


class TransformError(LookupError):
    """The pose of a frame is not known, or not at the time asked for."""


@dataclass
class _Link:
    """A frame's poses in its parent, by ascending stamp. A static link has no stamps."""

    parent: str
    last_received: Transform
    until: float
    is_outdated: bool = False
    stamps: list[float] = field(default_factory=list)
    poses: list[Transform] = field(default_factory=list)

    def record(self, stamp: float, pose: Transform, history: float) -> None:
        # So old a stamp means that its clock was set back. tf2 is deaf until that has caught up.
        if self.is_outdated or (self.stamps and stamp < self.stamps[-1] - history):
            self.stamps, self.poses, self.is_outdated = [], [], False
        index = bisect_left(self.stamps, stamp)
        replaced = slice(index, index + (self.stamps[index : index + 1] == [stamp]))
        self.stamps[replaced], self.poses[replaced] = [stamp], [pose]
        expired = bisect_left(self.stamps, self.stamps[-1] - history)
        expired = max(expired, len(self.stamps) - _MOST_SAMPLES)
        del self.stamps[:expired], self.poses[:expired]

    def at(self, stamp: float) -> Transform:
        if not self.stamps:
            return self.last_received
        if not self.stamps[0] <= stamp <= self.stamps[-1]:
            raise TransformError(
                f"a transform from {self.parent} is known from {self.stamps[0]:.3f} s to "
                f"{self.stamps[-1]:.3f} s, but not at {stamp:.3f} s"
            )
        after = bisect_left(self.stamps, stamp)
        if self.stamps[after] == stamp:
            return self.poses[after]
        start, end = self.stamps[after - 1 : after + 1]
        return self.poses[after - 1].toward(self.poses[after], (stamp - start) / (end - start))


class TransformTree:
    """The links between frames, each with its recent past.

    Stamps are seconds on the publishers' clocks. `until` and `now` are seconds on any one clock
    of the caller's, so that a link can go stale however wrong its stamps are.
    """

    def __init__(self, history: float = HISTORY) -> None:
        self._history = history
        self._links: dict[str, _Link] = {}

    @property
    def frames(self) -> list[str]:
        """The names of all frames that have been heard of."""
        return sorted({*self._links, *(link.parent for link in self._links.values())})

    def set(
        self,
        parent: str,
        child: str,
        transform: Transform,
        stamp: float | None = None,
        until: float = math.inf,
    ) -> None:
        """Note where `child` is in `parent` at `stamp`, or at all times if there is none.

        As in tf2, nonsense is dropped. A frame that gets another parent loses its past.
        """
        parent, child = parent.lstrip("/"), child.lstrip("/")
        length = math.hypot(*transform.rotation)
        is_finite = all(map(math.isfinite, (*transform.translation, length, stamp or 0.0)))
        if not (is_finite and length and parent and child) or parent == child:
            return
        x, y, z, w = (part / length for part in transform.rotation)
        pose = Transform(transform.translation, (x, y, z, w))
        link = self._links.get(child)
        if link is None or link.parent != parent or stamp is None:
            link = self._links[child] = _Link(parent, pose, until)
        link.last_received, link.until = pose, until
        if stamp is not None:
            link.record(stamp, pose, self._history)

    def forget_past(self) -> None:
        """Drop each link's past when it next moves, as befits a clock that has been set back."""
        for link in self._links.values():
            link.is_outdated = True

    def lookup(self, target: str, source: str, stamp: float | None = None) -> Transform:
        """Return the pose of `source` in `target` at `stamp`, or at their latest common time.

        Like tf2's `lookup_transform`, this interpolates but never extrapolates.
        """
        if stamp is None:
            stamp = self.latest_common_time(target, source) or 0.0
        to_target, to_source = (
            _compose([self._links[frame].at(stamp) for frame in branch])
            for branch in self._branches(target, source)
        )
        return to_target.inverse().then(to_source)

    def freshest(self, target: str, source: str, now: float = 0.0) -> Transform:
        """Return the pose of `source` in `target` by the last word on each link, if none is stale.

        The latest common time would lag by the slowest link, which is often the localisation.
        """
        to_target, to_source = (
            _compose([self._links[frame].last_received for frame in branch])
            for branch in self._branches(target, source, now)
        )
        return to_target.inverse().then(to_source)

    def latest_common_time(self, target: str, source: str) -> float | None:
        """Return the last stamp that each link between two frames has reached, if any moves."""
        links = (self._links[frame] for frame in self.moving_frames(target, source))
        return min((link.stamps[-1] for link in links), default=None)

    def moving_frames(self, target: str, source: str) -> list[str]:
        """Return the child of each link between two frames that is not static."""
        branches = self._branches(target, source)
        return [frame for branch in branches for frame in branch if self._links[frame].stamps]

    def ancestry(self, frame: str, now: float = -math.inf) -> list[str]:
        """Return `frame` and the frames above it, up to a link that is missing, stale or loops."""
        frames = [frame.lstrip("/")]
        while (link := self._links.get(frames[-1])) and now <= link.until:
            if link.parent in frames:
                break
            frames.append(link.parent)
        return frames

    def _branches(
        self, target: str, source: str, now: float = -math.inf
    ) -> tuple[list[str], list[str]]:
        """Return the frames from each of the two up to just below their common ancestor."""
        above_target, above_source = self.ancestry(target, now), self.ancestry(source, now)
        for depth, frame in enumerate(above_source):
            if frame in above_target:
                return above_target[: above_target.index(frame)], above_source[:depth]
        raise TransformError(f"no recent transform from {above_target[0]} to {above_source[-1]}")


def _compose(upward: list[Transform]) -> Transform:
    pose = Transform()
    for link in upward:
        pose = link.then(pose)
    return pose


def _conjugate(turn: Quaternion) -> Quaternion:
    x, y, z, w = turn
    return -x, -y, -z, w


def _product(left: Quaternion, right: Quaternion) -> Quaternion:
    ax, ay, az, aw = left
    bx, by, bz, bw = right
    return (
        aw * bx + ax * bw + ay * bz - az * by,
        aw * by - ax * bz + ay * bw + az * bx,
        aw * bz + ax * by - ay * bx + az * bw,
        aw * bw - ax * bx - ay * by - az * bz,
    )
