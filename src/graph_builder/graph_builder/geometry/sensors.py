"""What a sensor has in view, and how surely it detects the object there."""

import math
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.kernels import Floats
from mgsp_base.errors import InputError

# However long it lasts, one view from the best distance detects with this chance, or with that of
# one second if that is more.
_ONE_VIEW = 0.9

# Rows of a distance and the chance of detecting the object within one second in view there.
DetectionTable = tuple[tuple[float, float], ...]


@runtime_checkable
class SensorModel(Protocol):
    """Says how surely a robot detects an object that no wall hides from it."""

    @property
    def range(self) -> float:
        """The metres beyond which it detects nothing."""

    @property
    def field_of_view(self) -> float:
        """The radians round the robot's heading outside which it detects nothing."""

    @property
    def view_time(self) -> float:
        """The seconds after which more of one view adds nothing. This may be infinite."""

    def chances(self, poses: Floats, places: Floats) -> ArrayLike:
        """Return the chance of detection within one second, for each pose and its place.

        Args:
            poses: Rows of the robot's x, y and yaw in the map's frame.
            places: As many rows of the object's x and y, each in range and in sight of its pose.
        """


class Sensor(NamedTuple):
    """It sees this far, in a sector of this many radians round the robot's heading.

    It detects what it sees by a table of `detection`, by a user's `model`, or else surely.
    """

    range: float
    field_of_view: float = math.tau
    detection: DetectionTable = ()
    model: SensorModel | None = None

    def __hash__(self) -> int:
        # A user's model need not be hashable.
        return hash(self[:3])

    @property
    def is_all_round(self) -> bool:
        """Whether its view is a whole disc."""
        return self.field_of_view >= math.tau

    @property
    def may_miss(self) -> bool:
        """Whether having the object in view may fail to detect it."""
        return bool(self.detection) or self.model is not None

    @property
    def peak_rate(self) -> float:
        """Its most detections a second, up to those of a detector that is nearly sure."""
        chance = max((chance for _, chance in self.detection), default=1.0)
        return -math.log1p(-min(chance, _ONE_VIEW))

    @property
    def view_time(self) -> float:
        """The seconds after which more of one view adds nothing."""
        if self.model is not None:
            return float(self.model.view_time)
        return -math.log1p(-_ONE_VIEW) / self.peak_rate if self.detection else math.inf

    def rates_at(self, distances: ArrayLike) -> Floats:
        """Return the detections a second at these `distances`, by its table, or infinity."""
        metres, chances = np.transpose(self.detection or [(self.range, 1.0)])
        away = np.asarray(distances, float)
        return _rates(np.interp(away, metres, chances) * (away <= self.range))

    def rates(self, poses: ArrayLike, places: ArrayLike) -> Floats:
        """Return the same for rows of `poses`, or for one, and `places` that they have in view."""
        targets = np.reshape(np.asarray(places, float), (-1, 2))
        origins = np.broadcast_to(np.asarray(poses, float), (len(targets), 3))
        if self.model is None or not len(targets):
            return self.rates_at(np.hypot(*(targets - origins[:, :2]).T))
        chances = np.asarray(self.model.chances(origins, targets), float)
        if chances.shape != (len(targets),) or not ((chances >= 0) & (chances <= 1)).all():
            raise InputError(
                f"{type(self.model).__name__}.chances returned {chances!s:.60} for {len(targets)} "
                "places; return a chance from 0 to 1 for each"
            )
        return _rates(chances)


def _rates(chances: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return -np.log1p(-chances)
