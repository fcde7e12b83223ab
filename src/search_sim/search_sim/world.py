"""The simulated world: a map, robots, perhaps an object, and a clock."""

import math
from collections.abc import Sequence
from itertools import combinations

import shapely

from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.sight import first_seen
from graph_builder.space import Space
from mgsp_planner.team import Robot, require_team
from search_sim.disc import Disc

# Metres that a robot drives in one step, or a tenth of its sensor's range if that is less.
_STRIDE = 0.05


class World:
    """Robots on a `map`. They pass through each other; `min_separation` says how near they came."""

    def __init__(
        self, map: Map, robots: Sequence[Robot], object_at: Sequence[float] | None = None
    ) -> None:
        require_team(robots)
        self.space = Space(map, robots[0].radius, [robot.start for robot in robots])
        self.discs = {robot.name: Disc(robot, self.space) for robot in robots}
        self.object_at = None if object_at is None else _place_object(map, object_at)
        self._sensor_range = robots[0].sensor_range
        self.step_duration = min(_STRIDE, self._sensor_range / 10) / robots[0].speed
        self._steps = 0
        self.min_separation = self._separation()

    @property
    def time(self) -> float:
        """Seconds since the world began."""
        return self._steps * self.step_duration

    def step(self) -> None:
        """Let `step_duration` seconds pass."""
        self._steps += 1
        for disc in self.discs.values():
            disc.drive_until(self.time)
        self.min_separation = min(self.min_separation, self._separation())

    def object_in_sight(self) -> bool:
        """Tell whether some robot sees the object now."""
        target, reach = self.object_at, self._sensor_range
        if target is None:
            return False
        eyes = [eye for eye in self._positions() if math.dist(eye, target) <= reach]
        if not eyes:
            return False
        return first_seen(self.space.map.walls, target, eyes, [0.0] * len(eyes), reach)[0] == 0

    def _positions(self) -> list[tuple[float, float]]:
        return [disc.position for disc in self.discs.values()]

    def _separation(self) -> float:
        pairs = combinations(self._positions(), 2)
        return min((math.dist(*pair) for pair in pairs), default=math.inf)


def _place_object(map: Map, place: Sequence[float]) -> tuple[float, float]:
    try:
        x, y = (float(number) for number in place)
    except (TypeError, ValueError):
        raise InputError(f"the object's place {place!r} is not a point; give x, y") from None
    if not shapely.contains_xy(map.free, x, y):
        raise InputError(
            f"the object at {x:g},{y:g} is inside a wall or off the map; put it in free space"
        )
    return x, y
