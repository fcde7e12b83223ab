"""Simulated detectors, which draw their misses, false alarms and decoys from a seed."""

import cmath
import math
import random
from collections.abc import Sequence

from graph_builder.geometry.exposure import directions_between
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.geometry.walls import Walls
from graph_builder.graphs.team_space import TeamSpace
from mgsp_base.errors import InputError
from mgsp_base.polyline import distance_to_segment
from mgsp_base.pose import Point, Pose

# Metres. A decoy looks like the object from further away than this, and lies no nearer to one.
FOOLS_BEYOND = 1.5
# With false sightings, a place is off by about this fraction of its distance.
_SCATTER = 0.03
# So many places are tried for a false alarm.
_TRIES = 100


class Detectors:
    """All robots' detectors among some `walls`. Each has so many `false_alarms` a minute."""

    def __init__(
        self,
        walls: Walls,
        objects: Sequence[Point],
        decoys: Sequence[Point] = (),
        false_alarms: float = 0.0,
        seed: int = 0,
    ) -> None:
        self.objects, self.decoys = list(objects), list(decoys)
        self._walls, self._false_alarms = walls, false_alarms
        self._rng = random.Random(f"detectors {seed}")
        # For each place and direction, the exposure that it takes to detect it, and that so far.
        self._views: dict[tuple[Point, int], tuple[float, float]] = {}

    @property
    def err(self) -> bool:
        """Whether they report things that are not there."""
        return bool(self._false_alarms or self.decoys)

    def look(
        self, pose: Pose, sensor: Sensor, seconds: float, discs: Sequence[Sequence[float]] = ()
    ) -> list[Point]:
        """Return the places that a look of so many `seconds` reports. The `discs` hide things."""
        fooling = [decoy for decoy in self.decoys if math.dist(pose[:2], decoy) > FOOLS_BEYOND]
        places = [
            self._scattered(place, pose)
            for place in (*self.objects, *fooling)
            if self.is_in_view(pose, sensor, place, discs)
            and self._detects(pose, sensor, place, seconds)
        ]
        if self._false_alarms and self._happens(self._false_alarms / 60, seconds):
            places += self._anywhere_in_view(pose, sensor)
        return places

    def is_in_view(
        self, pose: Pose, sensor: Sensor, place: Point, discs: Sequence[Sequence[float]] = ()
    ) -> bool:
        """Tell whether a `sensor` could detect something at this `place`."""
        return sees(self._walls, pose, sensor, place) and all(
            distance_to_segment((x, y), pose[:2], place) > radius for x, y, radius in discs
        )

    def _detects(self, pose: Pose, sensor: Sensor, place: Point, seconds: float) -> bool:
        """Tell whether a look reports what is in view. A view that has had its time never does."""
        if not sensor.may_miss:
            return True
        (rate,), (direction,) = sensor.rates(pose, place), directions_between(pose[:2], place)
        if not 0 < rate < math.inf:
            return bool(rate)
        needed, had = self._views.get((place, direction)) or (self._rng.expovariate(1), 0.0)
        most = rate * sensor.view_time
        now = max(had, min(had + rate * seconds, most))
        self._views[place, direction] = needed, now
        return now > needed if had <= needed else most > needed and self._happens(rate, seconds)

    def _happens(self, rate: float, seconds: float) -> bool:
        return math.isinf(rate) or self._rng.random() < -math.expm1(-rate * seconds)

    def _scattered(self, place: Point, pose: Pose) -> Point:
        spread = _SCATTER * math.dist(pose[:2], place) * self.err
        return self._rng.gauss(place[0], spread), self._rng.gauss(place[1], spread)

    def _anywhere_in_view(self, pose: Pose, sensor: Sensor) -> list[Point]:
        for _ in range(_TRIES):
            bearing = pose.yaw + sensor.field_of_view * (self._rng.random() - 0.5)
            step = cmath.rect(sensor.range * math.sqrt(self._rng.random()), bearing)
            if self.is_in_view(pose, sensor, place := (pose.x + step.real, pose.y + step.imag)):
                return [place]
        return []


def place_decoys(
    team_space: TeamSpace, count: int, objects: Sequence[Point], seed: int
) -> list[Point]:
    """Return so many places that the robots search, each well away from the `objects`."""
    if not count:
        return []
    places = [(x, y) for x, y in team_space.sample_searchable(20 * count + 500, seed).tolist()]
    places = [
        place for place in places if all(math.dist(place, own) > FOOLS_BEYOND for own in objects)
    ]
    if len(places) < count:
        raise InputError(f"there is no room for {count} decoys away from the object; give fewer")
    return random.Random(f"decoys {seed}").sample(places, count)
