"""The keys of a state file, and what they become."""

from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import Field, PlainValidator

from graph_builder.maps.grid import Grid
from mgsp_base.files.packing import unpacked
from mgsp_planner.mission.hints import Hint
from mgsp_planner.mission.sightings.candidate import Candidate
from mgsp_planner.mission.states import Outcome, Phase
from mgsp_planner.model.schema import (
    TEAM,
    Coordinate,
    Count,
    Finite,
    NotNegative,
    Stored,
    StoredFind,
    StoredPoint,
    StoredRobot,
)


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


class StoredCandidate(StoredFind):
    """A candidate with its evidence. Each of its `points` has a third number, its silence."""

    points: Annotated[list[tuple[Coordinate, Coordinate, NotNegative]], Field(min_length=1)]
    seen_from: StoredPoint
    by_operator: bool
    log_odds: NotNegative
    precision: NotNegative
    bearings: list[Finite]
    witnesses: set[str]

    def candidate(self) -> Candidate:
        """Return the candidate."""
        rows = np.array(self.points)
        candidate = Candidate(points=rows[:, :2], **self.model_dump(exclude={"x", "y", "points"}))
        candidate.silence = rows[:, 2].copy()
        return candidate


class StoredLooks(Stored):
    """Limited looks, as `store_limited` packs them."""

    robots: list[str]
    rows: str
    limits: str
    tables: tuple[tuple[tuple[float, float], ...], ...] = ((),)
    timings: str | None = None


class _Grid(Stored):
    shape: tuple[Count, Count]
    resolution: float
    origin: tuple[float, float, float]
    cells: str

    def grid(self, kind: str) -> Grid:
        return Grid(unpacked(self.cells, kind).reshape(self.shape), self.resolution, self.origin)


class _Zone(Stored):
    points: Annotated[list[StoredPoint], Field(min_length=1)]
    reach: NotNegative


class _Blockages(Stored):
    presumed: list[_Zone]
    suspect: list[_Zone]
    firm: list[_Zone]


class _Robot(StoredRobot):
    pose: tuple[Coordinate, Coordinate, Finite]
    share: list[StoredPoint]
    driven: NotNegative
    passed: Count
    jumps: Count = 0


class StoredState(Stored):
    """A whole state file."""

    time: NotNegative
    phase: Phase
    outcome: Outcome | None
    reason: str
    robots: Annotated[list[_Robot], TEAM]
    blockages: _Blockages
    looks: str
    seen: _Grid | None
    given_up: tuple[str, ...] = ()
    looks_by_robot: tuple[tuple[str, Count], ...] = ()
    observed: _Grid | None = None
    limited_looks: StoredLooks | None = None
    hints: tuple[StoredHint, ...] = ()
    candidates: tuple[StoredCandidate, ...] = ()
    unplaced_sightings: tuple[NotNegative, ...] = ()
    taken_out: tuple[str, ...] = ()
