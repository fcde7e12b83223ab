"""A plan: a route for each robot, its score, and the file that stores them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graph_builder.errors import blaming
from graph_builder.kernels import Floats
from graph_builder.map import Map
from graph_builder.territory import Territory
from mgsp_planner.documents import read_document, restoring, write_document
from mgsp_planner.scoring import Score, score_from
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot, require_team, restore_robot, store_robot
from mgsp_planner.tracks import Sweep, as_path, as_turns, drive, length_of
from robot_executor.protocol import Turn

VERSION = 1


@dataclass(frozen=True, eq=False)
class Route:
    """One robot's part: the `waypoints` to send it, and the whole `path` from its start.

    Each of the `turns` is the number of a point of the path, and a yaw to turn to there.
    """

    robot: Robot
    waypoints: Floats
    path: Floats
    turns: tuple[Turn, ...] = ()

    @property
    def length(self) -> float:
        """The length of the path in metres."""
        return length_of(self.path)

    @property
    def track(self) -> Floats:
        """The path with its timing, turns included, as rows of (time, x, y, yaw)."""
        return drive(self.robot, self.path, self.turns)

    @property
    def sweep(self) -> Sweep:
        """What the robot looks at on the way."""
        return Sweep(self.robot.sensor, self.track)

    @property
    def duration(self) -> float:
        """The seconds until the robot stops."""
        return float(self.track[-1, 0])


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan(Score):
    """The `routes` that a `method` found on a `map`, with their score.

    `seen` holds the paths of the earlier search that it continues, if any. The `margin` and the
    `asked_coverage` are those of its settings, which a mission needs when it plans again.
    """

    method: str
    map: Map
    routes: tuple[Route, ...]
    seen: tuple[Floats, ...] = ()
    margin: float = Settings.margin
    asked_coverage: float = Settings.coverage

    def territory(self) -> Territory:
        """Return where the plan's robots can drive, and what they can see from there."""
        scouts = [route.robot.scout(self.kept_margin) for route in self.routes]
        return Territory(self.map, scouts, forgiving=True)

    @property
    def kept_margin(self) -> float:
        """The margin that the plan's method keeps."""
        return 0.0 if self.method == "paper" else self.margin

    def save(self, file: str | Path) -> None:
        """Write the plan as JSON, with the map and all else that a simulation needs."""
        write_document(Path(file), "plan", VERSION, store_plan(self))

    @classmethod
    def load(cls, file: str | Path) -> "Plan":
        """Read a plan that `save` wrote."""
        with blaming(file):
            return restore_plan(read_document(Path(file), "plan", VERSION))


def store_plan(plan: Plan) -> dict[str, Any]:
    """Return the body of a plan file."""
    return plan.figures() | {
        "method": plan.method,
        "margin": plan.margin,
        "asked_coverage": plan.asked_coverage,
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
        hidden = max(map.free.area - body["searchable_area"], 0.0)
        return Plan(
            **vars(score_from({"out_of_reach_area": hidden, "narrow_area": 0.0} | body)),
            method=str(body["method"]),
            map=map,
            routes=routes,
            seen=tuple(as_path(path)[:, :2] for path in body["seen"]),
            margin=settings.margin,
            asked_coverage=settings.coverage,
        )


def _store_route(route: Route) -> dict[str, Any]:
    stored = store_robot(route.robot)
    points = {"waypoints": route.waypoints.tolist(), "path": route.path.tolist()}
    return stored | points | {"turns": route.turns}


def _restore_route(stored: dict[str, Any]) -> Route:
    robot = restore_robot(stored)
    waypoints = as_path(stored["waypoints"])[:, :2] if stored["waypoints"] else np.empty((0, 2))
    path = as_path(stored["path"])[:, :2]
    return Route(robot, waypoints, path, as_turns(stored["turns"], len(path)))
