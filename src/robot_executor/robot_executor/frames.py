"""The robot's pose from the latest transform of each frame, on a level floor."""

import math
from typing import NamedTuple


class Transform(NamedTuple):
    """The pose of a frame in another, in metres and radians."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def then(self, child: "Transform") -> "Transform":
        """Return the pose of `child`, which is given in this frame, in this frame's parent."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Transform(
            self.x + cos * child.x - sin * child.y,
            self.y + sin * child.x + cos * child.y,
            math.remainder(self.yaw + child.yaw, math.tau),
        )


class FrameTree:
    """The little of tf2 that an executor needs, so that it also runs where tf2 is absent."""

    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Transform, float]] = {}

    def set(self, parent: str, child: str, transform: Transform, until: float = math.inf) -> None:
        """Note where `child` is in `parent` up to a time. Like tf2, drop what is not finite."""
        if all(map(math.isfinite, transform)):
            self._links[child.lstrip("/")] = parent.lstrip("/"), transform, until

    def locate(self, frame: str, ancestor: str, now: float = 0.0) -> Transform | None:
        """Return the pose of `frame` in `ancestor`, or None while a link is missing or stale."""
        reached, pose = self.climb(frame, ancestor, now)
        return pose if reached == ancestor else None

    def climb(self, frame: str, ancestor: str, now: float) -> tuple[str, Transform]:
        """Return how far the links lead from `frame` toward `ancestor`, and its pose in that."""
        pose = Transform()
        # No chain is longer than this unless it is a loop.
        for _ in self._links:
            if frame == ancestor or frame not in self._links or self._links[frame][2] < now:
                break
            frame, link, _ = self._links[frame]
            pose = link.then(pose)
        return frame, pose
