"""A plan: a route for each robot, its score, and the file that stores them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Flags, Floats, LongIndices
from graph_builder.maps.map import Map
from mgsp_base.errors import naming_file, require_not_negative
from mgsp_base.files.documents import read_document, restoring, write_document
from mgsp_base.protocol import Turn
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot, require_team, restore_robot, store_robot
from mgsp_planner.model.score import Score, score_from
from mgsp_planner.model.settings import METHODS, Settings
from mgsp_planner.model.trajectory import SensorTrajectory, as_path, as_turns, drive, length_of

VERSION = 1


class PathTurn(NamedTuple):
    """At the point of this number on a route's `path`, the robot turns to `yaw`."""

    waypoint: int
    yaw: float


@dataclass(frozen=True, eq=False)
class Route:
    """One robot's part: the `waypoints` to send it, and the whole `line` from its start.

    It `stops` at some points of the line, to turn and to wait. Users get both as a `path` with
    `turns`. That path `is_timed` if the time that robots spend looking matters.
    """

    robot: Robot
    waypoints: Floats
    line: Floats
    stops: tuple[Turn, ...] = ()
    is_timed: bool = False

    @property
    def path(self) -> Floats:
        """Rows of (x, y), or of (x, y, time). A timed point comes twice where the robot stands."""
        return self._timed_path()[0] if self.is_timed else self.line

    @property
    def turns(self) -> tuple[PathTurn, ...]:
        """Where on the path the robot stops to look."""
        numbers = self._timed_path()[1] if self.is_timed else range(len(self.line))
        return tuple(PathTurn(int(numbers[it.waypoint]), it.yaw) for it in self.stops)

    @property
    def waits(self) -> tuple[float, ...]:
        """The seconds for which the robot stands after each of its turns."""
        return tuple(it.wait for it in self.stops)

    @property
    def length(self) -> float:
        """The length of the path in metres."""
        return length_of(self.line)

    @property
    def trajectory(self) -> Floats:
        """The path with its timing, turns included, as rows of (time, x, y, yaw)."""
        return drive(self.robot, self.line, self.stops)

    @property
    def sensor_trajectory(self) -> SensorTrajectory:
        """What the robot looks at on the way."""
        return SensorTrajectory(self.robot.sensor, self.trajectory)

    @property
    def duration(self) -> float:
        """The seconds until the robot stops."""
        return float(self.trajectory[-1, 0])

    def _timed_path(self) -> tuple[Floats, LongIndices]:
        """Return the timed path, and the row at which it arrives at each point of the line."""
        rows = self.trajectory[:, [1, 2, 0]]
        arrivals = _is_new_place(rows)
        stood = rows[:, 2] > rows[arrivals, 2][arrivals.cumsum() - 1]
        kept = arrivals | (np.r_[arrivals[1:], True] & stood)
        return rows[kept], np.flatnonzero(arrivals[kept])[_is_new_place(self.line).cumsum() - 1]


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan(Score):
    """The `routes` that a `method` found on a `map`, with their score.

    `seen` holds the paths of the earlier search that it continues, if any. The `margin`, the
    `asked_coverage` and `scans_hide` are those of its settings, which a mission needs when it plans
    again. No plan with that team and coverage has an expected time below the `lower_bound`, which
    is None for detectors that miss. All figures have the robots set off at once. Those that share a
    start cannot, which adds about the `start_wait` to the expected time.
    """

    method: str
    map: Map
    routes: tuple[Route, ...]
    seen: tuple[Floats, ...] = ()
    margin: float = Settings.margin
    asked_coverage: float = Settings.coverage
    scans_hide: bool = Settings.scans_hide
    lower_bound: float | None = None
    start_wait: float | None = None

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
        )
        robots = tuple(route.robot for route in self.routes)
        return SearchProblem(self.map, robots, settings, seen=self.seen)

    def team_space(self) -> TeamSpace:
        """Return where the plan's robots can drive, and what they can see from there."""
        return self.problem.team_space(forgiving=True)

    def save(self, file: str | Path) -> None:
        """Write the plan as JSON, with the map and all else that a simulation needs."""
        write_document(Path(file), "plan", VERSION, store_plan(self))

    @classmethod
    def load(cls, file: str | Path) -> "Plan":
        """Read a plan that `save` wrote."""
        with naming_file(file):
            return restore_plan(read_document(Path(file), "plan", VERSION))


def plan_without_routes(problem: SearchProblem) -> Plan:
    """Return the plan in which nobody moves. It stands for that of a search with no map."""
    starts = [np.array([robot.start[:2]]) for robot in problem.robots]
    return Plan(
        **vars(Score(0.0, 0.0, 0.0, 0.0, None, None, None, np.zeros((1, 2)))),
        method=problem.settings.method,
        map=problem.map,
        routes=tuple(Route(it, at[:0], at) for it, at in zip(problem.robots, starts, strict=True)),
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
        "lower_bound": plan.lower_bound,
        "start_wait": plan.start_wait,
        "robots": [_store_route(route) for route in plan.routes],
        "seen": [path.tolist() for path in plan.seen],
        "map": plan.map.to_json(),
    }


def restore_plan(body: dict[str, Any]) -> Plan:
    """Return the plan that `store_plan` was given."""
    with restoring("the plan", "plan again"):
        routes = tuple(_restore_route(robot) for robot in body["robots"])
        require_team([route.robot for route in routes])
        settings = Settings(margin=body["margin"], coverage=body["asked_coverage"])
        map = Map.from_json(body["map"])
        # A file of the first release lacks these.
        areas = dict.fromkeys(("narrow_area", "kept_out_area", "unknown_area"), 0.0) | {
            "out_of_reach_area": max(map.free.area - body["searchable_area"], 0.0),
            "seen_area": body["coverage"] * body["searchable_area"],
        }
        if (bound := body.get("lower_bound")) is not None:
            require_not_negative("the lower bound", bound)
        if (wait := body.get("start_wait")) is not None:
            require_not_negative("the wait at the start", wait)
        return Plan(
            **vars(score_from(areas | body)),
            method=str(body["method"]),
            map=map,
            routes=routes,
            seen=tuple(as_path(path)[:, :2] for path in body["seen"]),
            margin=settings.margin,
            asked_coverage=settings.coverage,
            scans_hide=body.get("scans_hide") is not False,
            lower_bound=bound,
            start_wait=wait,
        )


def _store_route(route: Route) -> dict[str, Any]:
    stored = store_robot(route.robot)
    points = {"waypoints": route.waypoints.tolist(), "path": route.path.tolist()}
    return (
        stored
        | points
        | {"turns": route.turns}
        | ({"waits": route.waits} if route.is_timed else {})
    )


def _restore_route(stored: dict[str, Any]) -> Route:
    robot = restore_robot(stored)
    waypoints = as_path(stored["waypoints"])[:, :2] if stored["waypoints"] else np.empty((0, 2))
    path = as_path(stored["path"])[:, :2]
    if "waits" not in stored:
        return Route(robot, waypoints, path, as_turns(stored["turns"], len(path)))
    rows = [(*turn, wait) for turn, wait in zip(stored["turns"], stored["waits"], strict=True)]
    is_new = _is_new_place(path)
    numbers = (is_new.cumsum() - 1).tolist()
    stops = tuple(it._replace(waypoint=numbers[it.waypoint]) for it in as_turns(rows, len(path)))
    return Route(robot, waypoints, path[is_new], stops, is_timed=True)


def _is_new_place(rows: Floats) -> Flags:
    return np.r_[True, np.diff(rows[:, :2], axis=0).any(axis=1)]
