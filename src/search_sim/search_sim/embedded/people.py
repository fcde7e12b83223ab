"""People who walk about. They stand in the way of lidars and detectors, and keep off robots."""

import cmath
import math
import random
from collections.abc import Sequence

from graph_builder.geometry.walls import leg_is_clear, room_at
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError

RADIUS = 0.25
# In metres a second, and in metres: how fast people walk, and the room that they leave a robot.
_SPEEDS, _ROOM = (0.6, 1.3), 0.25
# At the end of so many of their walks, people stand for up to so many seconds.
_PAUSE_CHANCE, _LONGEST_PAUSE = 0.3, 4.0
_LONGEST_WALK = 6.0

Disc = Sequence[float]


class Person:
    """Walks straight on from a `place` on a `map`, and turns at walls, at robots and at random."""

    def __init__(self, map: Map, place: complex, rng: random.Random) -> None:
        self._walls, self._place, self._rng = map.walls, place, rng
        self._speed = rng.uniform(*_SPEEDS)
        self._heading, self._left, self._pause = 1 + 0j, 0.0, 0.0

    @property
    def disc(self) -> Disc:
        """The person's x, y and radius."""
        return self._place.real, self._place.imag, RADIUS

    def walk(self, seconds: float, robots: Sequence[Disc]) -> None:
        """Let so many `seconds` pass."""
        if self._pause > 0:
            self._pause -= seconds
            return
        stride = self._speed * seconds
        ahead = self._place + stride * self._heading
        if self._left > 0 and self._may_step_to(ahead, robots):
            self._place, self._left = ahead, self._left - stride
            if self._left <= 0 and self._rng.random() < _PAUSE_CHANCE:
                self._pause = self._rng.uniform(0, _LONGEST_PAUSE)
        else:
            self._heading = cmath.rect(1, self._rng.uniform(0, math.tau))
            self._left = self._rng.uniform(1, _LONGEST_WALK)

    def _may_step_to(self, ahead: complex, robots: Sequence[Disc]) -> bool:
        here = self._place
        return leg_is_clear(
            self._walls, (here.real, here.imag), (ahead.real, ahead.imag), RADIUS
        ) and all(
            abs(ahead - complex(x, y)) >= min(RADIUS + radius + _ROOM, abs(here - complex(x, y)))
            for x, y, radius in robots
        )


def place_people(
    map: Map, count: int, places: Floats, robots: Sequence[Disc], seed: int
) -> list[Person]:
    """Return so many people, at those of the `places` that have room for them."""
    rng = random.Random(seed)
    roomy = [
        complex(x, y)
        for x, y in places.tolist()
        if room_at(map.walls, (x, y), 2 * RADIUS) > RADIUS
        and all(math.dist((x, y), robot[:2]) > RADIUS + robot[2] + _ROOM for robot in robots)
    ]
    if not roomy:
        raise InputError("the world has no room for people; give none")
    return [Person(map, rng.choice(roomy), rng) for _ in range(count)]
