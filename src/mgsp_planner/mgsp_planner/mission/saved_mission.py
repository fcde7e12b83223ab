"""The file from which a mission is taken up again after its planner was stopped or killed.

It holds the log in short: the hints, the looks that had something new in view, and what the scans,
the sightings and the blockages have come to.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.maps.grid import Grid
from mgsp_base.errors import naming_file
from mgsp_base.files.documents import read_document, write_document
from mgsp_base.files.packing import packed
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Activity, ProgressReport
from mgsp_planner.mapping.evidence import OCCUPIED
from mgsp_planner.mission.belief.figures import NOT_FREE, SEEN, UNSEEN
from mgsp_planner.mission.inputs import Order
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.observations.log import Log, valid
from mgsp_planner.mission.observations.records import (
    CellsObserved,
    Hinted,
    Look,
    MapReplaced,
    Recalled,
    Record,
    Stamp,
)
from mgsp_planner.mission.observations.state_schema import StoredState
from mgsp_planner.mission.observations.stored_looks import StoredLook, restore_looks, store_looks
from mgsp_planner.mission.states import Condition, Phase, RobotTrigger
from mgsp_planner.model.ending import Cause, Ending, Reason
from mgsp_planner.model.hints import Hint
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot, store_robot
from mgsp_planner.model.schema import restoring
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap
from mgsp_planner.search.paths.zones import Zone

# Version 2 has users' sensor models, which version 1 would take for sure detectors.
VERSION = 2
# What the file calls the fields of a `SavedRobot` that follow the robot itself.
_ROBOT_KEYS = ("pose", "share", "driven", "passed", "jumps")
_UNTIMED = Stamp(0.0, 0, "")


class SavedRobot(NamedTuple):
    """A robot, where it last was, the waypoints that were left of its route, and its odometer."""

    robot: Robot
    pose: Pose
    route: list[Point]
    driven: float
    passed: int
    # How many jumps of the pose its executor had counted.
    jumps: int = 0


@dataclass(frozen=True, kw_only=True)
class SavedMission:
    """A mission at one moment. It shares nothing that changes, so any thread may save it.

    Of the looks among the `records`, those are kept that are `useful`, or all. The cells are `SEEN`
    in `seen` if a look has had them in view.
    """

    time: float
    phase: Phase
    ending: Ending | None
    robots: list[SavedRobot]
    records: Sequence[Record]
    useful: Collection[Stamp] | None = None
    seen: Grid | None
    observed: Grid | None
    recalled: Recalled
    given_up: Sequence[str]
    taken_out: Sequence[str]

    @classmethod
    def of(cls, mission: Mission) -> "SavedMission":
        """Return the present state of `mission`."""
        belief, team = mission.belief, mission.team
        targets, missed = belief.coverage.targets, belief.coverage.exposure.missed
        candidates = tuple(candidate.to_json() for candidate in belief.candidates.all)
        return cls(
            time=mission.time,
            phase=mission.state.phase,
            ending=mission.ending,
            robots=[
                SavedRobot(
                    state.robot,
                    state.traffic.report.pose,
                    state.route_left(),
                    state.odometer.driven,
                    state.odometer.passed,
                    state.localisation.jumps,
                )
                for state in team
            ],
            records=mission.log.between(0),
            useful=set(belief.coverage.useful),
            seen=targets.grid(
                np.where(targets.split(missed)[2] < 1, SEEN, UNSEEN).astype("i1"), NOT_FREE
            ),
            observed=belief.live_map.observed(),
            recalled=Recalled(
                _UNTIMED, belief.blockages.by_kind(), candidates, tuple(belief.candidates.unplaced)
            ),
            given_up=[reason.text for reason in mission.dispatcher.given_up],
            taken_out=[state.robot.name for state in team.having(Condition.TAKEN_OUT)],
        )

    def restore(
        self, problem: SearchProblem, roadmap: PreparedRoadmap, revision: int = 0
    ) -> Mission:
        """Return the mission, in which every robot counts as silent until it reports."""
        records, log = self.looks_and_hints(), Log()
        if self.seen is not None:
            records.append(MapReplaced(_UNTIMED, replace(self.seen, cells=self.seen.cells == SEEN)))
        if self.observed is not None:
            records.append(CellsObserved(_UNTIMED, self.observed))
        for record in [*records, self.recalled]:
            log.add(replace(record, stamp=log.stamp(record.stamp.source)))
        mission = Mission(problem, roadmap, log=log, elapsed=self.time, revision=revision)
        for robot, (x, y, yaw), route, driven, passed, jumps in self.robots:
            report = ProgressReport(0, (x, y), yaw, 0, Activity.DONE, 0.0, (x, y), jumps=jumps)
            state = mission.team.add(robot, report)
            state.suspended, state.heard_at = route, -math.inf
            state.odometer.driven, state.odometer.passed = driven, passed
            is_out = robot.name in self.taken_out
            state.fire(RobotTrigger.TAKE_OUT if is_out else RobotTrigger.FELL_SILENT, self.time)
        mission.dispatcher.given_up = [
            Reason(Cause.CHECKPOINT_CUT_OFF, text) for text in self.given_up
        ]
        return mission

    @property
    def first_inputs(self) -> list[Ending | Order]:
        """What the restored mission's first step must be given, to stand as this one did."""
        if self.ending is not None:
            return [self.ending]
        return [] if self.phase is Phase.SEARCHING else [Order.PAUSE]

    def looks_and_hints(self) -> list[Record]:
        """Return those that the file holds, in order."""
        return [
            record
            for record in valid(self.records)
            if isinstance(record, Hinted)
            or (isinstance(record, Look) and (self.useful is None or record.stamp in self.useful))
        ]

    def save(self, file: Path) -> None:
        """Write the state whole, or leave the file as it was."""
        looks, hints, ending = list[StoredLook](), list[Hint](), self.ending
        for record in self.looks_and_hints():
            if isinstance(record, Look):
                looks.append((record, len(hints)))
            elif isinstance(record, Hinted):
                hints.append(record.hint)
        body = {
            "time": self.time,
            "phase": self.phase.value,
            "outcome": ending and ending.outcome.value,
            "reason": ending.text if ending else "",
            "reason_codes": ending.codes if ending else [],
            "robots": [
                store_robot(saved.robot) | dict(zip(_ROBOT_KEYS, saved[1:], strict=True))
                for saved in self.robots
            ],
            "blockages": {
                kind: [zone._asdict() for zone in zones]
                for kind, zones in self.recalled.blockages.items()
            },
            "looks": packed(np.empty(0, "<i8")),
            "given_up": self.given_up,
            "seen": _store_grid(self.seen),
            "observed": _store_grid(self.observed),
            "limited_looks": store_looks(looks),
            "hints": [hint.to_json() for hint in hints],
            "candidates": self.recalled.candidates,
            "unplaced_sightings": self.recalled.unplaced,
            "taken_out": self.taken_out,
        }
        has_models = any(saved.robot.sensor_model for saved in self.robots)
        write_document(file, "mission", VERSION if has_models else 1, body)

    @classmethod
    def load(cls, file: Path) -> "SavedMission":
        """Read a state that `save` wrote."""
        with naming_file(file), restoring("the state", "delete it"):
            return _restore(StoredState.model_validate(read_document(file, "mission", VERSION)))


def _restore(stored: StoredState) -> SavedMission:
    observed = stored.observed.grid("u1") if stored.observed else None
    if observed and (observed.cells > OCCUPIED).any():
        raise ValueError("an observed cell is neither free nor occupied")
    # Each hint comes before the looks that count it.
    placed: list[tuple[Record, float]] = [*restore_looks(stored)]
    placed += [
        (Hinted(_UNTIMED, hint.hint()), number + 0.5) for number, hint in enumerate(stored.hints)
    ]
    records = [
        replace(record, stamp=record.stamp._replace(sequence=sequence))
        for sequence, (record, _) in enumerate(sorted(placed, key=lambda pair: pair[1]))
    ]
    return SavedMission(
        time=stored.time,
        phase=stored.phase,
        ending=Ending(stored.outcome, stored.reason_codes, stored.reason)
        if stored.outcome
        else None,
        robots=[
            SavedRobot(
                saved.robot(),
                Pose(*saved.pose),
                saved.share,
                saved.driven,
                saved.passed,
                saved.jumps,
            )
            for saved in stored.robots
        ],
        records=records,
        seen=stored.seen.grid("i1") if stored.seen else None,
        observed=observed,
        recalled=Recalled(
            _UNTIMED,
            {kind: [Zone(**dict(zone)) for zone in zones] for kind, zones in stored.blockages},
            tuple(candidate.model_dump(mode="json") for candidate in stored.candidates),
            stored.unplaced_sightings,
        ),
        given_up=stored.given_up,
        taken_out=stored.taken_out,
    )


def _store_grid(grid: Grid | None) -> dict[str, Any] | None:
    if grid is None:
        return None
    layout = {"shape": grid.cells.shape, "resolution": grid.resolution, "origin": grid.origin}
    return layout | {"cells": packed(grid.cells, effort=1)}
