"""The file from which a mission is taken up again after its planner was stopped or killed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.maps.grid import Grid
from mgsp_base.errors import naming_file
from mgsp_base.files.documents import read_document, write_document
from mgsp_base.files.packing import packed
from mgsp_base.pose import Point, Pose
from mgsp_base.protocol import Activity, ProgressReport
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.looks import LookHistory
from mgsp_planner.mission.mapping.beginning import begin
from mgsp_planner.mission.mapping.evidence import OCCUPIED
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.saved_looks import (
    restore_limited,
    restore_looks,
    store_limited,
    store_looks,
)
from mgsp_planner.mission.state_schema import StoredCandidate, StoredState
from mgsp_planner.mission.states import Condition, Outcome, Phase, RobotTrigger
from mgsp_planner.mission.zones import Zone
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot, store_robot
from mgsp_planner.model.schema import restoring

VERSION = 1
# What the file calls the fields of a `SavedRobot` that follow the robot itself.
_ROBOT_KEYS = ("pose", "share", "driven", "passed", "jumps")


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
    """A mission at one moment. It shares nothing with the mission, so any thread may save it."""

    time: float
    phase: Phase
    outcome: Outcome | None
    reason: str
    robots: list[SavedRobot]
    blockages: Blockages
    history: LookHistory
    given_up: Sequence[str] = ()
    # Each candidate as plain data, and when there were sightings that have no place.
    candidates: Sequence[dict[str, Any]] = ()
    unplaced: Sequence[float] = ()
    taken_out: Sequence[str] = ()

    @classmethod
    def of(cls, mission: Mission) -> "SavedMission":
        """Return the present state of `mission`."""
        return cls(
            time=mission.time,
            phase=mission.phase,
            outcome=mission.outcome,
            reason=mission.reason,
            robots=[
                SavedRobot(
                    it.robot,
                    it.traffic.report.pose,
                    it.route_left(),
                    it.odometer.driven,
                    it.odometer.passed,
                    it.localisation.jumps,
                )
                for it in mission.team
            ],
            blockages=Blockages(**mission.belief.blockages.by_kind()),
            history=mission.belief.history(),
            given_up=list(mission.completion.given_up),
            candidates=[it.to_json() for it in mission.sightings.candidates.all],
            unplaced=list(mission.sightings.unplaced),
            taken_out=[it.robot.name for it in mission.team if it.condition is Condition.TAKEN_OUT],
        )

    def restore(
        self, problem: SearchProblem, team_roadmap: TeamRoadmap, revision: int = 0
    ) -> Mission:
        """Return the mission, in which every robot counts as silent until it reports."""
        roadmap, belief = begin(problem, team_roadmap, self.history)
        belief.blockages = self.blockages
        mission = Mission(problem, roadmap, belief, elapsed=self.time, revision=revision)
        for robot, (x, y, yaw), route, driven, passed, jumps in self.robots:
            report = ProgressReport(0, (x, y), yaw, 0, Activity.DONE, 0.0, (x, y))
            state = mission.add_robot(robot, report)
            state.suspended, state.heard_at = route, -np.inf
            state.odometer.driven, state.odometer.passed = driven, passed
            state.localisation.jumps = jumps
            is_out = robot.name in self.taken_out
            state.fire(RobotTrigger.TAKE_OUT if is_out else RobotTrigger.FELL_SILENT, self.time)
        mission.completion.given_up = list(self.given_up)
        mission.sightings.candidates.all = [
            StoredCandidate.model_validate(stored).candidate() for stored in self.candidates
        ]
        mission.sightings.unplaced = list(self.unplaced)
        if self.outcome is not None:
            mission.end(self.outcome, self.reason)
        elif self.phase is not Phase.SEARCHING:
            mission.pause()
        return mission

    def save(self, file: Path) -> None:
        """Write the state whole, or leave the file as it was."""
        body = {
            "time": self.time,
            "phase": self.phase.value,
            "outcome": self.outcome and self.outcome.value,
            "reason": self.reason,
            "robots": [
                store_robot(saved.robot) | dict(zip(_ROBOT_KEYS, saved[1:], strict=True))
                for saved in self.robots
            ],
            "blockages": {
                kind: [zone._asdict() for zone in zones]
                for kind, zones in self.blockages.by_kind().items()
            },
            "looks": store_looks(self.history.looks),
            "given_up": self.given_up,
            "looks_by_robot": self.history.robots,
            "seen": _store_grid(self.history.grid),
            "observed": _store_grid(self.history.observed),
            "limited_looks": store_limited(self.history.limited),
            "hints": [it.to_json() for it in self.history.hints],
            "candidates": self.candidates,
            "unplaced_sightings": self.unplaced,
            "taken_out": self.taken_out,
        }
        write_document(file, "mission", VERSION, body)

    @classmethod
    def load(cls, file: Path) -> "SavedMission":
        """Read a state that `save` wrote."""
        with naming_file(file), restoring("the state", "delete it"):
            return _restore(StoredState.model_validate(read_document(file, "mission", VERSION)))


def _restore(stored: StoredState) -> SavedMission:
    observed = stored.observed.grid("u1") if stored.observed else None
    if observed and (observed.cells > OCCUPIED).any():
        raise ValueError("an observed cell is neither free nor occupied")
    limited = restore_limited(stored.limited_looks) if stored.limited_looks else []
    if any(look.hints > len(stored.hints) for look in limited):
        raise ValueError("a look comes after a hint that is missing")
    return SavedMission(
        time=stored.time,
        phase=stored.phase,
        outcome=stored.outcome,
        reason=stored.reason,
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
        blockages=Blockages(
            **{kind: [Zone(**dict(zone)) for zone in zones] for kind, zones in stored.blockages}
        ),
        history=LookHistory(
            restore_looks(stored.looks),
            stored.seen.grid("i1") if stored.seen else None,
            list(stored.looks_by_robot),
            limited,
            observed,
            [hint.hint() for hint in stored.hints],
        ),
        given_up=stored.given_up,
        candidates=[saved.candidate().to_json() for saved in stored.candidates],
        unplaced=stored.unplaced_sightings,
        taken_out=stored.taken_out,
    )


def _store_grid(grid: Grid | None) -> dict[str, Any] | None:
    if grid is None:
        return None
    layout = {"shape": grid.cells.shape, "resolution": grid.resolution, "origin": grid.origin}
    return layout | {"cells": packed(grid.cells, effort=1)}
