"""A plan: a route for each robot, its score, and the file that stores them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.errors import naming_file
from mgsp_base.files.documents import read_document, write_document
from mgsp_planner.model.planner import Planner
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import store_robot, store_sensor_model
from mgsp_planner.model.route import Route
from mgsp_planner.model.score import Score, Scoring
from mgsp_planner.model.searched_paths import SearchedPaths
from mgsp_planner.model.settings import METHODS, Settings
from mgsp_planner.model.trajectory import (
    SensorTrajectory,
    ending_at_zero,
    is_new_place,
)

# Version 2 has the sensors of an earlier search, and users' sensor models and planners.
VERSION = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan(Score):
    """The `routes` that a `method` found on a `map`, with their score.

    It may continue an `earlier` search, whose stretches each have their sensor. The `margin`, the
    `asked_coverage`, `scans_hide` and any `planner` are those of its settings, which a mission
    needs when it plans again. No plan with that team and coverage has an expected time below the
    `lower_bound`, which is None for detectors that miss. All figures have the robots set off at
    once. Those that share a start cannot, which adds about the `start_wait` to the expected time.
    """

    method: str
    map: Map
    routes: tuple[Route, ...]
    earlier: tuple[SensorTrajectory, ...] = ()
    margin: float = Settings.margin
    asked_coverage: float = Settings.coverage
    scans_hide: bool = Settings.scans_hide
    lower_bound: float | None = None
    start_wait: float | None = None
    planner: Planner | str | None = None

    @property
    def seen(self) -> tuple[Floats, ...]:
        """The paths of the earlier search, as rows of (x, y)."""
        paths = (trajectory[:, 1:3] for _, trajectory in self.earlier)
        return tuple(path[is_new_place(path)] for path in paths)

    @property
    def file_version(self) -> int:
        """The oldest version of the format that holds the plan."""
        has_models = any(route.robot.sensor_model for route in self.routes)
        return VERSION if self.earlier or has_models or isinstance(self.planner, str) else 1

    @property
    def gap(self) -> float | None:
        """The most by which the expected time exceeds the best possible, as a fraction of that."""
        return self.expected_time / self.lower_bound - 1 if self.lower_bound else None

    @property
    def problem(self) -> SearchProblem:
        """The problem that the plan solves, as far as a plan file keeps it."""
        # A stored plan may name a method of another program. Only the paper's changes the margin.
        method = self.method if self.method in METHODS else Settings.method
        settings = Settings(
            method=method,
            margin=self.margin,
            coverage=self.asked_coverage,
            scans_hide=self.scans_hide,
            planner=self.planner,
        )
        robots = tuple(route.robot for route in self.routes)
        return SearchProblem(self.map, robots, settings, earlier=self.earlier)

    def team_space(self) -> TeamSpace:
        """Return where the plan's robots can drive, and what they can see from there."""
        return self.problem.team_space(forgiving=True)

    def scoring(self) -> Scoring:
        """Return what the routes see."""
        trajectories = [route.sensor_trajectory for route in self.routes]
        return Scoring(self.team_space(), trajectories, ending_at_zero(self.earlier))

    def searched_paths(self) -> SearchedPaths:
        """Return the routes as any other paths are scored."""
        problem = self.problem
        paths, turns, _ = zip(*(route.task for route in self.routes), strict=True)
        margin = problem.settings.kept_margin
        return SearchedPaths(self.map, problem.robots, paths, turns, self.earlier, margin)

    def save(self, file: str | Path) -> None:
        """Write the plan as JSON, with the map and all else that a simulation needs."""
        write_document(Path(file), "plan", self.file_version, store_plan(self))

    @classmethod
    def load(cls, file: str | Path) -> "Plan":
        """Read a plan that `save` wrote."""
        # Planning need not wait for the schema library.
        from mgsp_planner.model.plan_file import restore_plan

        with naming_file(file):
            return restore_plan(read_document(Path(file), "plan", VERSION))


def plan_without_routes(problem: SearchProblem) -> Plan:
    """Return the plan in which nobody moves. It stands for that of a search with no map."""
    starts = [np.array([robot.start[:2]]) for robot in problem.robots]
    return Plan(
        **vars(Score(0.0, 0.0, 0.0, 0.0, None, None, None, np.zeros((1, 2)))),
        method=problem.settings.method,
        map=problem.map,
        routes=tuple(
            Route(robot, at[:0], at) for robot, at in zip(problem.robots, starts, strict=True)
        ),
        margin=problem.settings.margin,
        asked_coverage=problem.settings.coverage,
    )


def store_plan(plan: Plan) -> dict[str, Any]:
    """Return the body of a plan file."""
    return plan.figures() | {
        "method": plan.method,
        "margin": plan.margin,
        "asked_coverage": plan.asked_coverage,
        "scans_hide": plan.scans_hide,
        "planner": plan.planner if isinstance(plan.planner, str) else None,
        "lower_bound": plan.lower_bound,
        "start_wait": plan.start_wait,
        "robots": [_store_route(route) for route in plan.routes],
        "seen": [path.tolist() for path in plan.seen],
        "seen_by": [
            {
                "sensor_range": sensor.range,
                "field_of_view": sensor.field_of_view,
                "detection": sensor.detection,
                **store_sensor_model(sensor),
                "path": trajectory[:, [1, 2, 0, 3]].tolist(),
            }
            for sensor, trajectory in plan.earlier
        ],
        "map": plan.map.to_json(),
    }


def _store_route(route: Route) -> dict[str, Any]:
    stored = store_robot(route.robot) | {
        "waypoints": route.waypoints.tolist(),
        "path": route.path.tolist(),
        "turns": route.turns,
    }
    return stored | {"waits": route.waits} if route.path.shape[1] > 2 else stored
