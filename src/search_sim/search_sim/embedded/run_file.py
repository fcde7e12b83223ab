"""The schema of a run file, and the migration of older ones."""

from typing import Any

from pydantic import Field

from mgsp_planner.mission.events import Event
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.plan_file import StoredPlan
from mgsp_planner.model.schema import (
    Coordinate,
    NotNegative,
    Stored,
    StoredFind,
    StoredHint,
    StoredMap,
    StoredPath,
    StoredPoint,
    restoring,
)
from mgsp_planner.model.trajectory import trajectory_of
from mgsp_planner.model.unseen_places import UnseenPatch
from search_sim.embedded.run import Run


class _Track(Stored):
    name: str
    path: StoredPath


class _Event(Stored):
    time: NotNegative
    robot: str
    text: str


class _Patch(Stored):
    x: Coordinate
    y: Coordinate
    probability: NotNegative


class _Facts(Stored):
    """The keys that a `Run` has just as they are."""

    outcome: Outcome
    reason: str
    time: NotNegative
    claimed_coverage: NotNegative
    min_separation: NotNegative | None
    corrected_map: StoredMap | None = None
    world: StoredMap | None
    had_map: bool = True
    chance_present: NotNegative = 1.0
    other_objects: list[StoredPoint] = Field(default_factory=list)
    decoys: list[StoredPoint] = Field(default_factory=list)
    failed_at: dict[str, NotNegative] = Field(default_factory=dict)
    blind_at: dict[str, NotNegative] = Field(default_factory=dict)
    reason_codes: list[str] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)


class _StoredRun(_Facts):
    coverage: NotNegative | None
    claimed_unseen: list[_Patch]
    object: StoredPoint | None
    robots: list[_Track]
    events: list[_Event]
    plan: StoredPlan
    candidates: tuple[StoredFind, ...] = ()
    hints: tuple[StoredHint, ...] = ()


def restore_run(body: dict[str, Any]) -> Run:
    """Return the run of a run file's `body`."""
    with restoring("the run", "simulate again"):
        stored = _StoredRun.model_validate(_migrated(body))
        plan, paths = stored.plan.plan(), {track.name: track.path for track in stored.robots}
        robots = [route.robot for route in plan.routes]
        if paths.keys() != {robot.name for robot in robots}:
            raise ValueError("its robots are not those of its plan")
        return Run(
            **stored.values_of(_Facts),
            stated_coverage=stored.coverage,
            claimed_unseen=[UnseenPatch(**dict(patch)) for patch in stored.claimed_unseen],
            object_at=stored.object,
            tracks={robot.name: trajectory_of(robot, paths[robot.name]) for robot in robots},
            events=[Event(**dict(event)) for event in stored.events],
            plan=plan,
            candidates=[candidate.find() for candidate in stored.candidates],
            hints=[hint.hint() for hint in stored.hints],
        )


def _migrated(body: dict[str, Any]) -> dict[str, Any]:
    """An older file has only the mission's figures, and only the corrected map for its world."""
    if "claimed_coverage" in body:
        return body
    claims = {f"claimed_{key}": body[key] for key in ("coverage", "unseen") if key in body}
    return body | claims | {"coverage": None, "world": body.get("corrected_map")}
