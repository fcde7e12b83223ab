"""One place at which the object may have been sighted, and the evidence for and against."""

import cmath
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graph_builder.geometry.exposure import DIRECTIONS, directions_between
from graph_builder.geometry.sensors import Sensor
from graph_builder.geometry.visibility import sees
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.pose import Point
from mgsp_planner.mission.observations.records import Look
from mgsp_planner.model.find import Find, Verdict

# Two bearings must differ by so many radians to tell where along them the object is.
PARALLAX = 0.35
# A place that is no further than this from free space is the face of something that stands there.
_STEP, _DEEPEST = 0.05, 1.0


def tolerance_at(distance: float) -> float:
    """Return the metres by which a sighting from this `distance` may be off."""
    return 0.4 + 0.1 * distance


def rates_of(sensor: Sensor, poses: ArrayLike, places: ArrayLike) -> Floats:
    """Return the sightings a second that an object would give. No detector is quite sure."""
    return np.minimum(sensor.rates(poses, places), sensor.peak_rate)


def in_free_space(map: Map, place: Point, seen_from: Point) -> Point:
    """Return a `place`, drawn toward where it was `seen_from` until it is in free space."""
    back, length = np.subtract(seen_from, place), math.dist(seen_from, place) or 1.0
    steps = place + np.arange(0, min(length, _DEEPEST), _STEP)[:, None] * back / length
    x, y = steps[shapely.contains_xy(map.free, *steps.T).argmax()].tolist()
    return x, y


@dataclass(eq=False)
class Candidate:
    """The object would be at one of the `points`: there is one, or a row of them along a bearing.

    Since its last sighting, each should have given so many `by_direction`. `log_odds` is the
    evidence of the close looks, `precision` the weight of the sightings that placed it, and `why`
    ends the sentence on its verdict.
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
    why: str = ""
    by_direction: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.by_direction = np.zeros((len(self.points), DIRECTIONS))
        self._probes: tuple[Map, Floats, list[Point]] | None = None

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Candidate":
        """Return the candidate that `to_json` was called on."""
        rows = np.array(stored["points"])
        keys = {key: value for key, value in stored.items() if key not in ("x", "y", "points")}
        own = {"verdict": Verdict(keys["verdict"]), "witnesses": set(keys["witnesses"])}
        candidate = cls(points=rows[:, :2], **keys | own)
        candidate.by_direction[:] = rows[:, 2:] / DIRECTIONS
        return candidate

    @property
    def silence(self) -> Floats:
        """How many sightings each point should have given since its last."""
        return self.by_direction.sum(axis=1)

    @property
    def place(self) -> Point:
        """Where the object would be. On a bearing, that is the middle."""
        x, y = self.points[len(self.points) // 2].tolist()
        return x, y

    @property
    def lacks_parallax(self) -> bool:
        """Whether the close looks so far would be the same for something further behind."""
        turns = (math.remainder(bearing - self.bearings[0], math.tau) for bearing in self.bearings)
        return bool(self.bearings) and max(map(abs, turns)) < PARALLAX

    def probes(self, map: Map) -> list[Point]:
        """Return the places by which to tell whether the points are in sight."""
        if not (self._probes and self._probes[0] is map and self._probes[1] is self.points):
            probes = [in_free_space(map, (x, y), self.seen_from) for x, y in self.points.tolist()]
            self._probes = map, self.points, probes
        return self._probes[2]

    def add_silence(self, map: Map, look: Look) -> None:
        """Note a look. One view of a detector that misses proves only so much."""
        pose, sensor, limits = look.pose, look.sensor, look.limits
        for point in np.flatnonzero(np.hypot(*(self.points - pose[:2]).T) <= sensor.range):
            probe = self.probes(map)[point]
            way = complex(*probe) - complex(*look.origin)
            # The object may be what ends the scan.
            is_behind = (
                len(limits)
                and abs(way) - tolerance_at(0.0)
                > limits[round(cmath.phase(way) / math.tau * len(limits)) % len(limits)]
            )
            if sees(map.walls, pose, sensor, probe) and not is_behind:
                (rate,), (side,) = (
                    rates_of(sensor, pose, probe),
                    directions_between(pose[:2], probe),
                )
                before = self.by_direction[point, side]
                if rate and before < rate * sensor.view_time:
                    self.by_direction[point, side] = min(
                        before + rate * look.seconds, rate * sensor.view_time
                    )
                    self.witnesses.add(look.stamp.source)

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
