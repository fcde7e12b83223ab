"""A sensor model and a planner as users write them, and a package that offers them."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Independent:
    """Each second in view is a new `chance`, as the textbooks have it."""

    chance: float = 0.5
    range: float = 2.0
    field_of_view: float = math.tau
    view_time: float = math.inf

    def chances(self, poses, places):
        return np.full(len(places), self.chance)


class Northward:
    """Detects surely, but only what lies north of the robot."""

    range, field_of_view, view_time = 2.0, math.tau, 1.0

    def chances(self, poses, places):
        return (places[:, 1] > poses[:, 1]).astype(float)


class Lanes:
    """Deals the places out by x, and has each robot visit its own on a grid. Keeps its requests."""

    def __init__(self):
        self.requests = []

    def plan(self, request):
        self.requests.append(request)
        with Path(os.environ.get("LANES_LOG", os.devnull)).open("a") as log:
            models = (
                f"{robot.name}:{type(robot.sensor.model).__name__}" for robot in request.robots
            )
            print(*models, file=log)
        _, first = np.unique(request.places // 1.5, axis=0, return_index=True)
        shares = np.array_split(request.places[first], len(request.robots))
        return {robot.name: share for robot, share in zip(request.robots, shares, strict=True)}


def install_into(folder):
    """Make `folder` hold a package that has these as entry points."""
    (about := folder / "own_plugins-1.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: own-plugins\nVersion: 1\n")
    (about / "entry_points.txt").write_text(
        f"[mgsp.sensor_models]\nnorthward = {__name__}:Northward\n"
        f"[mgsp.planners]\nlanes = {__name__}:Lanes\n"
    )
