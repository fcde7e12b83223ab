"""The file from which a mission is taken up again after its planner was stopped or killed."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph_builder.errors import blaming, require_count, require_not_negative
from graph_builder.grid import Grid
from graph_builder.packing import packed, unpacked
from graph_builder.walls import Point
from mgsp_planner.documents import read_document, restoring, write_document
from mgsp_planner.mission.blockages import Blockages
from mgsp_planner.mission.ground import Ground
from mgsp_planner.mission.member import Condition
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.rules import Outcome, Phase, Rules
from mgsp_planner.mission.seen import Memory, SeenArea
from mgsp_planner.mission.zones import Zone
from mgsp_planner.team import Pose, Robot, as_pose, require_team, restore_robot, store_robot
from robot_executor.protocol import Activity, Report

VERSION = 1
_THOUSANDTHS = 1000


class Post(NamedTuple):
    """A robot, where it last was, the waypoints that were left of its share, and its logbook."""

    robot: Robot
    pose: Pose
    share: list[Point]
    driven: float
    passed: int


@dataclass(frozen=True, kw_only=True)
class State:
    """A mission at one moment. It shares nothing with the mission, so any thread may save it."""

    time: float
    phase: Phase
    outcome: Outcome | None
    reason: str
    posts: list[Post]
    blockages: Blockages
    memory: Memory

    @classmethod
    def of(cls, mission: Mission) -> "State":
        """Return the present state of `mission`."""
        return cls(
            time=mission.time,
            phase=mission.phase,
            outcome=mission.outcome,
            reason=mission.reason,
            posts=[
                Post(
                    it.robot,
                    Pose(*it.vehicle.report.pose),
                    it.share_left(),
                    it.logbook.driven,
                    it.logbook.passed,
                )
                for it in mission.roster
            ],
            blockages=Blockages(*map(list, vars(mission.roster.blockages).values())),
            memory=mission.seen.memory(),
        )

    def revive(self, ground: Ground, rules: Rules, revision: int = 0) -> Mission:
        """Return the mission, in which every robot counts as silent until it reports."""
        seen = SeenArea(ground.atlas, rules.seed, self.memory)
        mission = Mission(ground, seen, rules, elapsed=self.time, revision=revision)
        mission.roster.blockages = self.blockages
        for robot, (x, y, yaw), share, driven, passed in self.posts:
            member = mission.enlist(robot, Report(0, (x, y), yaw, 0, Activity.DONE, 0.0, (x, y)))
            member.shelved, member.heard_at = share, -np.inf
            member.logbook.driven, member.logbook.passed = driven, passed
            member.become(Condition.SILENT, self.time)
        if self.outcome is not None:
            mission.end(self.outcome, self.reason)
        elif self.phase is not Phase.SEARCHING:
            mission.pause()
        return mission

    def save(self, file: Path) -> None:
        """Write the state whole, or leave the file as it was."""
        grid = self.memory.grid
        body = {
            "time": self.time,
            "phase": self.phase.value,
            "outcome": self.outcome and self.outcome.value,
            "reason": self.reason,
            "robots": [
                store_robot(post.robot) | dict(zip(Post._fields[1:], post[1:], strict=True))
                for post in self.posts
            ],
            "blockages": {
                kind: [zone._asdict() for zone in zones]
                for kind, zones in vars(self.blockages).items()
            },
            "looks": packed((self.memory.looks * _THOUSANDTHS).round().astype("<i8"), effort=1),
            "seen": grid
            and {
                "shape": grid.cells.shape,
                "resolution": grid.resolution,
                "origin": grid.origin,
                "cells": packed(grid.cells, effort=1),
            },
        }
        write_document(file, "mission", VERSION, body)

    @classmethod
    def load(cls, file: Path) -> "State":
        """Read a state that `save` wrote."""
        with blaming(file), restoring("the state", "delete it"):
            return _restore(read_document(file, "mission", VERSION))


def _restore(body: dict[str, Any]) -> State:
    posts = [_restore_post(robot) for robot in body["robots"]]
    require_team([post.robot for post in posts])
    blockages = {
        kind: [Zone(_points(zone["points"]), float(zone["reach"])) for zone in zones]
        for kind, zones in body["blockages"].items()
    }
    require_not_negative("the time", body["time"])
    seen = body["seen"]
    grid = seen and Grid(
        unpacked(seen["cells"], "i1").reshape(seen["shape"]), seen["resolution"], seen["origin"]
    )
    return State(
        time=float(body["time"]),
        phase=Phase(body["phase"]),
        outcome=None if body["outcome"] is None else Outcome(body["outcome"]),
        reason=str(body["reason"]),
        posts=posts,
        blockages=Blockages(**blockages),
        memory=Memory(_restore_looks(body["looks"]), grid),
    )


def _restore_post(stored: dict[str, Any]) -> Post:
    robot, pose = restore_robot(stored), as_pose(stored["pose"])
    require_not_negative("the distance driven", stored["driven"])
    require_count("the number of checkpoints passed", stored["passed"], least=0)
    return Post(robot, pose, _points(stored["share"]), stored["driven"], stored["passed"])


def _restore_looks(text: str) -> NDArray[np.float64]:
    looks = unpacked(text, "<i8").reshape(-1, 5) / _THOUSANDTHS
    looks[looks[:, 4] == round(math.tau, 3), 4] = math.tau
    return looks


def _points(stored: Any) -> list[Point]:
    return [as_pose(point)[:2] for point in stored]
