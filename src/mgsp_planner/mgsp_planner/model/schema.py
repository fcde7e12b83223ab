"""The types that stored files are made of, and the words for a file that does not fit them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import shapely
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
)

from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_base.limits import MOST_COORDINATE
from mgsp_planner.model.find import Find, Verdict
from mgsp_planner.model.hints import Hint
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.trajectory import as_path

Finite = Annotated[float, Field(allow_inf_nan=False)]
NotNegative = Annotated[Finite, Field(ge=0)]
Count = Annotated[int, Field(ge=0, lt=2**63)]
Coordinate = Annotated[Finite, Field(gt=-MOST_COORDINATE, lt=MOST_COORDINATE)]
StoredPoint = tuple[Coordinate, Coordinate]
StoredPath = Annotated[Floats, PlainValidator(as_path)]
Curve = Annotated[list[tuple[NotNegative, NotNegative]], Field(min_length=1)]
# JSON has no infinity.
_Unbounded = Annotated[float, BeforeValidator(lambda value: math.inf if value is None else value)]


class Stored(BaseModel):
    """A part of a stored file. A key with a default is one that older files lack."""

    model_config = ConfigDict(defer_build=True, arbitrary_types_allowed=True)

    def values_of(self, part: type["Stored"]) -> dict[str, Any]:
        """Return the values of the keys that a `part` of this schema has."""
        return {name: getattr(self, name) for name in part.model_fields}


class _Map(Stored):
    free: dict[str, Any]
    keep_out: dict[str, Any]
    prior: dict[str, Any] | None
    unknown: dict[str, Any] = Field({"type": "MultiPolygon", "coordinates": []})
    boundary: dict[str, Any] = Field({"type": "MultiPolygon", "coordinates": []})


StoredMap = Annotated[
    Map, PlainValidator(lambda stored: Map.from_json(dict(_Map.model_validate(stored))))
]


class StoredRobot(Stored):
    """The keys of a robot."""

    name: str
    start: list[float]
    radius: float
    speed: float
    turn_rate: _Unbounded
    sensor_range: float
    field_of_view: float
    range_limit: _Unbounded
    return_to_start: bool
    checkpoints: list[StoredPoint]
    # A file without it was planned through any gap that the robot fits.
    min_passage: float | None = 0.0
    detection: tuple[tuple[float, float], ...] = ()
    sensor_model: str | None = None

    def robot(self) -> Robot:
        """Return the robot."""
        return Robot(**self.values_of(StoredRobot))


def _checked_team(robots: list[StoredRobot]) -> list[StoredRobot]:
    require_team([stored.robot() for stored in robots])
    return robots


# Marks a list of robots.
TEAM = AfterValidator(_checked_team)


def _area(text: Any) -> shapely.Geometry:
    area = shapely.from_wkt(str(text), on_invalid="ignore")
    if area is None or not area.is_valid or not area.area:
        raise ValueError("it is no area")
    return area


class StoredHint(Stored):
    """An operator's hint."""

    area: Annotated[Any, PlainValidator(_area)]
    weight: NotNegative

    def hint(self) -> Hint:
        """Return the hint."""
        return Hint(self.area, self.weight)


class StoredFind(Stored):
    """The keys of a candidate, as results list it."""

    number: Annotated[Count, Field(ge=1)]
    x: Coordinate
    y: Coordinate
    time: NotNegative
    finder: str
    verdict: Verdict
    decided_at: NotNegative | None
    sightings: Annotated[Count, Field(ge=1)]
    is_bearing: bool

    def find(self) -> Find:
        """Return the candidate."""
        return Find(**self.values_of(StoredFind))


@contextmanager
def restoring(what: str, mend: str) -> Iterator[None]:
    """Say what is wrong with a stored file that does not fit its schema, or does not add up."""
    try:
        yield
    except ValidationError as errors:
        error = errors.errors()[0]
        place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in error["loc"])
        place = f"{place.lstrip('.'):.80}"
        if error["type"] == "missing":
            raise InputError(f"{what} lacks {place}; {mend}") from None
        if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
            raise InputError(f"in {what}'s {place}, {cause}") from None
        fault = f"{place} is {error['input']!r:.40}, but {error['msg'].replace('Input ', ''):.100}"
        raise InputError(f"{what} is damaged ({fault}); {mend}") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{what} is damaged ({error!s:.100}); {mend}") from None
