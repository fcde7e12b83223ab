"""The records from which a mission derives all that it believes."""

import cmath
import math
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from graph_builder.geometry.sensors import Sensor
from graph_builder.kernels import Floats
from graph_builder.maps.grid import Grid
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Sighting
from mgsp_planner.mapping.rays import Rays
from mgsp_planner.mapping.slam import Move
from mgsp_planner.model.find import Verdict
from mgsp_planner.model.hints import Hint
from mgsp_planner.search.paths.zones import Zone

# A limit is kept as so many parts of the sensor's range, rounded down. The highest byte is none.
_PARTS, _UNLIMITED = 200, 255
_NO_LIMITS = np.empty(0, np.uint8)


class Stamp(NamedTuple):
    """A `source`, which is a robot's name or "", and its `sequence` number tell a record apart.

    Records take effect in the order of their stamps. The `time` is in seconds of the mission.
    """

    time: float
    sequence: int
    source: str


@dataclass(frozen=True, eq=False, slots=True)
class Record:
    """Something that was observed, or that the operator or the supervisor has said."""

    stamp: Stamp


@dataclass(frozen=True, eq=False, slots=True)
class Look(Record):
    """A detector ran for so many `seconds` at a `pose`, with the view of `sensor` for sure.

    The pose may be off by `error` metres more than is usual. Where scans end the look, it has a
    limit from their `origin` for each direction, evenly spread from the x axis.
    """

    pose: Pose
    sensor: Sensor
    seconds: float = 0.0
    error: float = 0.0
    origin: Point = (0.0, 0.0)
    packed_limits: NDArray[np.uint8] = field(default_factory=lambda: _NO_LIMITS)

    @property
    def limits(self) -> Floats:
        """The limits in metres."""
        metres = self.packed_limits * (self.sensor.range / _PARTS)
        return np.where(self.packed_limits == _UNLIMITED, np.inf, metres)

    def limited(self, origin: Point, metres: Floats) -> "Look":
        """Return this look with such limits."""
        parts = np.minimum(metres * (_PARTS / self.sensor.range), _UNLIMITED - 1)
        packed = np.where(np.isinf(metres), _UNLIMITED, parts).astype(np.uint8)
        return replace(self, origin=origin, packed_limits=packed)

    def moved(self, move: Move) -> "Look":
        """Return this look on a map that SLAM has bent."""
        angle = cmath.phase(move.turn)
        limits = np.roll(self.packed_limits, round(angle / math.tau * len(self.packed_limits)))
        pose = Pose(*move.of(self.pose[:2]), self.pose.yaw + angle)
        return replace(self, pose=pose, origin=move.of(self.origin), packed_limits=limits)


@dataclass(frozen=True, eq=False, slots=True)
class Scanned(Record):
    """A lidar has measured these `rays` among robots' `bodies`, as rows of x, y and radius."""

    rays: Rays
    bodies: Floats


@dataclass(frozen=True, eq=False, slots=True)
class Sighted(Record):
    """A `sensor` has reported the object. Unless it `may_be_a_find`, that only calls for a look."""

    sighting: Sighting
    sensor: Sensor
    may_be_a_find: bool = True


@dataclass(frozen=True, eq=False, slots=True)
class PoseJumped(Record):
    """A robot's pose was wrong since nobody knows when, so its earlier looks and scans are void.

    A jump that `undoes` the last one makes those before that count again. The looks on a map from
    SLAM are kept, as they move with that.
    """

    undoes: bool = False
    keeps_looks: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class LooksVoided(Record):
    """A robot's detector has run, but could not have found the object. Its scans still count."""


@dataclass(frozen=True, eq=False, slots=True)
class Blocked(Record):
    """A robot has `stopped_at` a place, short of its `goal`."""

    stopped_at: Point
    goal: Point


@dataclass(frozen=True, eq=False, slots=True)
class StuckSince(Record):
    """A robot cannot move at all, so what stopped it from this `time` on was no blockage."""

    time: float


@dataclass(frozen=True, eq=False, slots=True)
class Reopened(Record):
    """Some `zones` are to be tried with care, or else the presumed blockages, or `everything`."""

    zones: tuple[Zone, ...] = ()
    everything: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class Hinted(Record):
    """The operator has cleared an area, or called it likely."""

    hint: Hint


@dataclass(frozen=True, eq=False, slots=True)
class Decided(Record):
    """The operator has given a `verdict` on the candidate at a `place`."""

    place: Point
    verdict: Verdict


@dataclass(frozen=True, eq=False, slots=True)
class ObstaclesDoubted(Record):
    """The scanned obstacles in an `area` may have `gone`, or else be thinner than assumed."""

    area: shapely.Geometry
    gone: bool


@dataclass(frozen=True, eq=False, slots=True)
class WallsRestored(Record):
    """Scans pass the given walls in an `area`, but robots cannot, as at a mirror or a pane."""

    area: shapely.Geometry


@dataclass(frozen=True, eq=False, slots=True)
class CellsObserved(Record):
    """SLAM, or a planner before this one, has observed these `cells`. Only the latest counts."""

    cells: Grid


@dataclass(frozen=True, eq=False, slots=True)
class MapBent(Record):
    """SLAM has closed a loop. Earlier scans are void, and so are the looks that have no move."""

    moves: dict[Stamp, Move | None]


@dataclass(frozen=True, eq=False, slots=True)
class MapReplaced(Record):
    """On the map before, the looks so far had only these cells `in_view`.

    That keeps them from seeing through a wall that has gone since.
    """

    in_view: Grid


@dataclass(frozen=True, eq=False, slots=True)
class Recalled(Record):
    """A planner before this one had these `blockages` by kind, `candidates` as data, and times of
    sightings that are `unplaced`.
    """

    blockages: dict[str, list[Zone]]
    candidates: tuple[dict[str, Any], ...]
    unplaced: tuple[float, ...]
