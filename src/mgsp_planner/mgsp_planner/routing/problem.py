"""The multi-robot graph search problem: travel times, weights and a start for each robot."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from enum import IntEnum
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from graph_builder.kernels import Floats, inline_kernel, kernel
from graph_builder.kernels.references import by_reference
from mgsp_base.errors import InputError

Vertices = NDArray[np.int64]
MaxLength = float | Sequence[float] | None

# A matrix of this many vertices takes 32 MB. Larger problems compute each distance on demand.
MOST_TABULATED = 2000
# Products of a few such numbers, summed over any route, stay far from overflow.
_LARGEST = 1e100


class Rounding(IntEnum):
    """How the straight distance between two points becomes a travel time."""

    NONE = 0
    NEAREST = 1
    UP = 2
    ATT = 3
    """TSPLIB's pseudo-Euclidean rule: divided by the root of 10, then rounded up."""


@by_reference
class Travel(NamedTuple):
    """Travel times as kernels take them: `matrix`, or `points` and `rounding` if it is empty."""

    matrix: Floats
    points: Floats
    rounding: int


@inline_kernel
def travel_time(travel: Travel, origin: int, goal: int) -> float:
    """Return the time from one vertex to another."""
    if len(travel.matrix):
        return travel.matrix[origin, goal]
    across = travel.points[origin, 0] - travel.points[goal, 0]
    along = travel.points[origin, 1] - travel.points[goal, 1]
    square = across * across + along * along
    if travel.rounding == Rounding.ATT:
        return np.ceil(math.sqrt(square / 10))
    distance = math.sqrt(square)
    if travel.rounding == Rounding.NEAREST:
        return np.floor(distance + 0.5)
    return np.ceil(distance) if travel.rounding == Rounding.UP else distance


@dataclass(frozen=True, eq=False)
class Problem:
    """Visit every vertex on open routes, with the least sum of weight times arrival time.

    Build one with `from_matrix` or `from_points`. Vertices count from 0. `starts` holds a vertex
    for each robot, shared or not. `weights` are used as given, and are all 1 when left out.

    No route may be longer than `max_length`, in the unit of the travel times: one number for all
    robots, or one each. With `return_to_start` the way home counts in that length, but not in the
    cost.
    """

    travel: Travel
    starts: tuple[int, ...]
    weights: Floats
    _: KW_ONLY
    max_length: MaxLength = None
    return_to_start: bool = False

    def __post_init__(self) -> None:
        if not self.starts:
            raise InputError("there are no robots; give at least one start vertex")
        for start in self.starts:
            self._require_vertex(start)
        weights = _as_numbers("weights", self.weights)
        if weights.shape != (self.size,):
            raise InputError(
                f"the weights have the shape {weights.shape}; give one for each of the "
                f"{self.size} vertices"
            )
        _require_within("weights", weights, least=0)
        object.__setattr__(self, "starts", tuple(map(int, self.starts)))
        object.__setattr__(self, "weights", _frozen(weights))
        object.__setattr__(self, "return_to_start", bool(self.return_to_start))
        if self.max_length is not None:
            object.__setattr__(self, "max_length", _as_limits(self.max_length, len(self.starts)))
        elif self.return_to_start:
            raise InputError(
                "the return to the start counts only towards a maximum length, and there is none; "
                "give one, or leave the return out"
            )

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        starts: Sequence[int],
        weights: ArrayLike | None = None,
        *,
        max_length: MaxLength = None,
        return_to_start: bool = False,
    ) -> "Problem":
        """Pose a problem where `matrix[a, b]` is the time from a to b. The diagonal is ignored."""
        times = _as_numbers("matrix", matrix)
        if times.ndim != 2 or times.shape[0] != times.shape[1] or not times.size:
            raise InputError(f"the matrix has the shape {times.shape}; give a square one")
        np.fill_diagonal(times, 0)
        _require_within("matrix", times, least=0)
        travel = Travel(_frozen(times), _frozen(np.empty((0, 2))), int(Rounding.NONE))
        return cls(
            travel,
            tuple(starts),
            _or_ones(weights, len(times)),
            max_length=max_length,
            return_to_start=return_to_start,
        )

    @classmethod
    def from_points(
        cls,
        points: ArrayLike,
        starts: Sequence[int],
        weights: ArrayLike | None = None,
        *,
        rounding: Rounding = Rounding.NONE,
        max_length: MaxLength = None,
        return_to_start: bool = False,
    ) -> "Problem":
        """Pose a problem on `(x, y)` points, whose travel times are their straight distances."""
        places = _as_numbers("points", points)
        if places.ndim != 2 or places.shape[1] != 2 or not places.size:
            raise InputError(f"the points have the shape {places.shape}; give x, y for each vertex")
        _require_within("points", places, least=-_LARGEST)
        travel = Travel(_frozen(np.empty((0, 0))), _frozen(places), int(Rounding(rounding)))
        if len(places) <= MOST_TABULATED:
            times = np.empty((len(places), len(places)))
            _tabulate(travel, times)
            travel = travel._replace(matrix=_frozen(times))
        return cls(
            travel,
            tuple(starts),
            _or_ones(weights, len(places)),
            max_length=max_length,
            return_to_start=return_to_start,
        )

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.travel.matrix) or len(self.travel.points)

    @property
    def limits(self) -> Floats:
        """The maximum length of each robot's route, which is infinite where there is none."""
        return np.full(len(self.starts), math.inf if self.max_length is None else self.max_length)

    @property
    def is_limited(self) -> bool:
        """Whether any robot has a finite range."""
        return bool(np.isfinite(self.limits).any())

    def to_visit(self) -> Vertices:
        """Return the vertices at which no robot starts."""
        return np.delete(np.arange(self.size, dtype=np.int64), self.starts)

    def cost(self, routes: Sequence[Sequence[int]]) -> float:
        """Return the sum of weight times arrival time along `routes`, each with its start first."""
        total = 0.0
        for route in filter(len, routes):
            total += self._drive(route)[1]
        return total

    def length(self, route: Sequence[int]) -> float:
        """Return the length that a limit applies to: with the way home if `return_to_start`."""
        if not len(route):
            return 0.0
        return self._drive([*route, route[0]] if self.return_to_start else route)[0]

    def _drive(self, route: Sequence[int]) -> tuple[float, float]:
        self._require_vertex(min(route))
        self._require_vertex(max(route))
        return _length_and_cost(self.travel, self.weights, np.array(route, dtype=np.int64))

    def _require_vertex(self, vertex: int) -> None:
        if not (isinstance(vertex, Integral) and 0 <= vertex < self.size):
            raise InputError(
                f"{vertex} is no vertex; give a whole number from 0 to {self.size - 1}"
            )


def problem_on(times: Floats, starts: Sequence[int], weights: Floats) -> Problem:
    """Pose a problem on a sound matrix, which is too large to copy and so is frozen."""
    travel = Travel(_frozen(times), _frozen(np.empty((0, 2))), int(Rounding.NONE))
    return Problem(travel, tuple(starts), weights)


def _or_ones(weights: ArrayLike | None, size: int) -> Floats:
    return np.ones(size) if weights is None else _as_numbers("weights", weights)


def _as_limits(max_length: float | Sequence[float], robots: int) -> float | tuple[float, ...]:
    limits = _as_numbers("maximum length", max_length)
    if limits.ndim > 1:
        raise InputError(f"the maximum lengths have the shape {limits.shape}; give a flat list")
    if limits.size not in (1, robots):
        raise InputError(
            f"the number of maximum lengths is {limits.size} and of robots {robots}; give one "
            "length for all, or one each"
        )
    for limit in limits.flat:
        if not limit >= 0:
            raise InputError(
                f"the maximum length is {limit:g}; give a number of 0 or more, or inf for no limit"
            )
    return limits.item() if limits.size == 1 else tuple(limits.tolist())


def _as_numbers(name: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot use the {name} ({error}); give an array of numbers") from None


def _require_within(name: str, values: Floats, *, least: float) -> None:
    usable = (values >= least) & (values <= _LARGEST)
    if not usable.all():
        index = np.argwhere(~usable)[0].tolist()
        raise InputError(
            f"{name}{index} is {values[tuple(index)]}; give a number from {least} to {_LARGEST}"
        )


def _frozen(values: Floats) -> Floats:
    """Numba types read-only arrays apart, so freezing all of them keeps to one signature."""
    values.flags.writeable = False
    return values


@kernel
def _tabulate(travel: Travel, times: Floats) -> None:
    for origin in range(len(times)):
        for goal in range(len(times)):
            times[origin, goal] = travel_time(travel, origin, goal)


@kernel
def _length_and_cost(travel: Travel, weights: Floats, route: Vertices) -> tuple[float, float]:
    arrival = cost = 0.0
    for position in range(1, len(route)):
        arrival += travel_time(travel, route[position - 1], route[position])
        cost += arrival * weights[route[position]]
    return arrival, cost
