"""One place at which the object may have been sighted, and the evidence for and against."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from graph_builder.geometry.exposure import peak_rate, rates_at
from graph_builder.geometry.visibility import Sensor, sees
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.pose import Point, Pose
from mgsp_planner.model.find import Find, Verdict

# Two bearings must differ by so many radians to tell where along them the object is.
PARALLAX = 0.35
# A place that is no further than this from free space is the face of something that stands there.
_STEP, _DEEPEST = 0.05, 1.0


def tolerance_at(distance: float) -> float:
    """Return the metres by which a sighting from this `distance` may be off."""
    return 0.4 + 0.1 * distance


def rates_of(sensor: Sensor, distances: Floats) -> Floats:
    """Return the sightings a second that an object would give. No detector is quite sure."""
    return np.minimum(rates_at(sensor, distances), peak_rate(sensor))


def in_free_space(map: Map, place: Point, seen_from: Point) -> Point:
    """Return a `place`, drawn toward where it was `seen_from` until it is in free space."""
    back, length = np.subtract(seen_from, place), math.dist(seen_from, place) or 1.0
    steps = place + np.arange(0, min(length, _DEEPEST), _STEP)[:, None] * back / length
    x, y = steps[shapely.contains_xy(map.free, *steps.T).argmax()].tolist()
    return x, y


@dataclass(eq=False)
class Candidate:
    """The object would be at one of the `points`: there is one, or a row of them along a bearing.

    `silence` is how many sightings each should have given since its last. `log_odds` is the
    evidence of the close looks, and `precision` the weight of the sightings that placed it.
    """

    number: int
    points: Floats
    seen_from: Point
    time: float
    finder: str
    is_bearing: bool = False
    verdict: Verdict = Verdict.OPEN
    decided_at: float | None = None
    by_operator: bool = False
    sightings: int = 1
    log_odds: float = 0.0
    precision: float = 0.0
    # The bearings of the close looks that gave no distance.
    bearings: list[float] = field(default_factory=list)
    # When each robot last had a sighting that counted, and the robots whose silence has.
    counted_at: dict[str, float] = field(default_factory=dict)
    witnesses: set[str] = field(default_factory=set)
    silence: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.silence = np.zeros(len(self.points))
        self._probes: tuple[Map, Floats, list[Point]] | None = None

    @property
    def place(self) -> Point:
        """Where the object would be. On a bearing, that is the middle."""
        x, y = self.points[len(self.points) // 2].tolist()
        return x, y

    @property
    def lacks_parallax(self) -> bool:
        """Whether the close looks so far would be the same for something further behind."""
        turns = (math.remainder(it - self.bearings[0], math.tau) for it in self.bearings)
        return bool(self.bearings) and max(map(abs, turns)) < PARALLAX

    def probes(self, map: Map) -> list[Point]:
        """Return the places by which to tell whether the points are in sight."""
        if not (self._probes and self._probes[0] is map and self._probes[1] is self.points):
            probes = [in_free_space(map, (x, y), self.seen_from) for x, y in self.points.tolist()]
            self._probes = map, self.points, probes
        return self._probes[2]

    def add_silence(self, map: Map, robot: str, pose: Pose, sensor: Sensor, seconds: float) -> None:
        """Note that a robot has looked from this `pose` for so many `seconds`."""
        distances = np.hypot(*(self.points - pose[:2]).T)
        for point in np.flatnonzero(distances <= sensor.range):
            if sees(map.walls, pose, sensor, self.probes(map)[point]):
                self.silence[point] += seconds * rates_of(sensor, distances[point])
                self.witnesses.add(robot)

    def move_toward(self, place: Point, origin: Point) -> None:
        """Take in where a sighting from `origin` has put the object. A closer one counts more."""
        weight = tolerance_at(math.dist(place, origin)) ** -4
        self.precision += weight
        self.points = self.points + (place - self.points) * weight / self.precision
        self.seen_from = origin

    def as_find(self) -> Find:
        """Return what results say of it."""
        return Find(
            self.number,
            *self.place,
            self.time,
            self.finder,
            self.verdict,
            self.decided_at,
            self.sightings,
            self.is_bearing,
        )

    def to_json(self) -> dict[str, Any]:
        """Return all that is known of it as plain data."""
        return self.as_find().to_json() | {
            "points": np.column_stack([self.points, self.silence]).tolist(),
            "seen_from": self.seen_from,
            "by_operator": self.by_operator,
            "log_odds": self.log_odds,
            "precision": self.precision,
            "bearings": list(self.bearings),
            "witnesses": sorted(self.witnesses),
        }
