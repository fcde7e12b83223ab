"""The keys of a state file, and what they become."""

from typing import Annotated

from pydantic import Field

from graph_builder.maps.grid import Grid
from mgsp_base.files.packing import unpacked
from mgsp_planner.mission.states import Phase
from mgsp_planner.model.ending import Cause, Outcome
from mgsp_planner.model.schema import (
    TEAM,
    Coordinate,
    Count,
    Finite,
    NotNegative,
    Stored,
    StoredFind,
    StoredHint,
    StoredPoint,
    StoredRobot,
)


class StoredCandidate(StoredFind):
    """A candidate with its evidence. Each of its `points` has a third number, its silence."""

    points: Annotated[list[tuple[Coordinate, Coordinate, NotNegative]], Field(min_length=1)]
    seen_from: StoredPoint
    by_operator: bool
    log_odds: NotNegative
    precision: NotNegative
    bearings: list[Finite]
    witnesses: list[str]


class StoredLooks(Stored):
    """Looks, as `store_looks` packs them."""

    robots: list[str]
    rows: str
    limits: str
    tables: tuple[tuple[tuple[float, float], ...], ...] = ((),)
    timings: str | None = None
    errors: str | None = None
    sensor_models: tuple[str | None, ...] = ()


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
    reason_codes: tuple[Cause, ...] = ()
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
