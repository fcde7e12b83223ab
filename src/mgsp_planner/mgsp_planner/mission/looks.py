"""The looks that robots have made, which outlast any one map."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.geometry.visibility import Sensor
from graph_builder.kernels import Floats
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Point, Pose
from mgsp_planner.mission.hints import Hint

# Metres and radians. One look from each cell of this size is enough, which bounds the memory.
_LOOK_CELL, _LOOK_ANGLE = 0.025, 0.04
# A limit is kept as so many parts of the sensor's range, rounded down. The highest byte is none.
_PARTS, _UNLIMITED = 200, 255
_NO_LIMITS = np.empty(0, np.uint8)

_Look = tuple[float, ...]


class LimitedLook(NamedTuple):
    """A look that went no further from `origin` than a scan allowed, in each direction.

    With no limits at all, it is a plain look. It lasted so many `seconds`, which matters if the
    sensor misses, and came after so many `hints`.
    """

    robot: str
    pose: Pose
    sensor: Sensor
    origin: Point
    packed_limits: NDArray[np.uint8]
    seconds: float = 0.0
    hints: int = 0

    @classmethod
    def of(
        cls, robot: str, pose: Pose, sensor: Sensor, origin: Point, limits: Floats
    ) -> "LimitedLook":
        """Return the look with these `limits` in metres."""
        parts = np.minimum(limits * (_PARTS / sensor.range), _UNLIMITED - 1)
        return cls(
            robot,
            pose,
            sensor,
            origin,
            np.where(np.isinf(limits), _UNLIMITED, parts).astype(np.uint8),
        )

    @classmethod
    def plain(cls, robot: str, pose: Sequence[float], sensor: Sensor) -> "LimitedLook":
        """Return a look that only the map limits."""
        return cls(robot, Pose(*pose), sensor, (pose[0], pose[1]), _NO_LIMITS)

    @property
    def limits(self) -> Floats:
        """The limits in metres."""
        metres = self.packed_limits * (self.sensor.range / _PARTS)
        return np.where(self.packed_limits == _UNLIMITED, np.inf, metres)


class LookHistory(NamedTuple):
    """What a search has seen, in a form that outlasts its map: the `looks`, and a `grid` of it.

    A look is x, y, yaw, and the sensor's range and field of view. `robots` says in order how
    many of them each robot made. Any further ones are nobody's. With lidars, there are `limited`
    looks too, and the cells that scans have `observed`. Looks that may miss are among the limited
    ones, as are all that came after the first of the `hints`.
    """

    looks: Floats
    grid: Grid | None = None
    robots: Sequence[tuple[str, int]] = ()
    limited: Sequence[LimitedLook] = ()
    observed: Grid | None = None
    hints: Sequence[Hint] = ()

    def plain_looks(self) -> Iterator[tuple[str, Pose, Sensor]]:
        """Yield each of the `looks` with its robot."""
        robots = chain(*(repeat(*it) for it in self.robots), repeat(""))
        for (x, y, yaw, reach, view), robot in zip(self.looks.tolist(), robots, strict=False):
            yield robot, Pose(x, y, yaw), Sensor(reach, view)


class LookLog:
    """Keeps the looks of sensors that see at least `reach` metres, by robot."""

    def __init__(self, reach: float) -> None:
        self.limited: list[LimitedLook] = []
        self._cell = min(_LOOK_CELL, reach / 40)
        self._plain: defaultdict[str, dict[_Look, _Look]] = defaultdict(dict)

    def add(self, robot: str, pose: Sequence[float], sensor: Sensor) -> Pose | None:
        """Keep a plain look, and return its pose unless it only repeats the last one from there."""
        (x, y, heading), looks = pose, self._plain[robot]
        yaw = 0.0 if sensor.is_all_round else math.remainder(heading, math.tau)
        look = x, y, yaw, sensor.range, sensor.field_of_view
        key = round(x / self._cell), round(y / self._cell), round(yaw / _LOOK_ANGLE), *look[3:]
        if looks.get(key) == look:
            return None
        looks[key] = look
        return Pose(x, y, yaw)

    def remove(self, robot: str) -> LookHistory:
        """Drop the looks of a `robot`, and return them."""
        own = list(self._plain.pop(robot, {}).values())
        limited = [it for it in self.limited if it.robot == robot]
        self.limited = [it for it in self.limited if it.robot != robot]
        return LookHistory(np.reshape(own, (-1, 5)), robots=[(robot, len(own))], limited=limited)

    def history(self) -> LookHistory:
        """Return all looks."""
        looks = [look for own in self._plain.values() for look in own.values()]
        robots = [(robot, len(own)) for robot, own in self._plain.items()]
        return LookHistory(np.reshape(looks, (-1, 5)), robots=robots, limited=list(self.limited))
