"""A plan: a route for each robot, its score, and the file that stores them."""

import math
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from graph_builder.errors import InputError
from graph_builder.kernels import Floats
from graph_builder.map import Map
from mgsp_planner.documents import read_document, write_document
from mgsp_planner.scoring import Score
from mgsp_planner.team import Robot, require_team
from mgsp_planner.tracks import drive

_VERSION = 1


@dataclass(frozen=True, eq=False)
class Route:
    """One robot's part: the `waypoints` to send it, and the whole `path` from its start."""

    robot: Robot
    waypoints: Floats
    path: Floats

    @property
    def length(self) -> float:
        """The length of the path in metres."""
        return float(np.hypot(*np.diff(self.path, axis=0).T).sum())

    @property
    def track(self) -> Floats:
        """The path with its timing, turns included, as rows of (time, x, y)."""
        return drive(self.robot, self.path)

    @property
    def duration(self) -> float:
        """The seconds until the robot stops."""
        return float(self.track[-1, 0])


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan(Score):
    """The `routes` that a `method` found on a `map`, with their score."""

    method: str
    map: Map
    routes: tuple[Route, ...]

    def save(self, file: str | Path) -> None:
        """Write the plan as JSON, with the map and all else that a simulation needs."""
        body = {field.name: getattr(self, field.name) for field in fields(Score)}
        body["method"] = self.method
        body["robots"] = [_store_route(route) for route in self.routes]
        body["map"] = self.map.to_geojson()
        write_document(Path(file), "plan", _VERSION, body)

    @classmethod
    def load(cls, file: str | Path) -> "Plan":
        """Read a plan that `save` wrote."""
        document = read_document(Path(file), "plan", _VERSION)
        try:
            routes = tuple(map(_restore_route, document["robots"]))
            require_team([route.robot for route in routes])
            return cls(
                **{field.name: float(document[field.name]) for field in fields(Score)},
                method=str(document["method"]),
                map=Map.from_geojson(document["map"]),
                routes=routes,
            )
        except KeyError as error:
            raise InputError(f"{file}: the plan lacks the key {error}; plan again") from None
        except InputError as error:
            raise InputError(f"{file}: {error}") from None
        except (TypeError, ValueError) as error:
            raise InputError(f"{file}: the plan is damaged ({error}); plan again") from None


def _store_route(route: Route) -> dict[str, Any]:
    stored = asdict(route.robot)
    if math.isinf(route.robot.turn_rate):
        stored["turn_rate"] = None  # JSON has no infinity.
    return stored | {"waypoints": route.waypoints.tolist(), "path": route.path.tolist()}


def _restore_route(stored: dict[str, Any]) -> Route:
    settings = {field.name: stored[field.name] for field in fields(Robot)}
    if settings["turn_rate"] is None:
        settings["turn_rate"] = math.inf
    route = Route(Robot(**settings), _points(stored["waypoints"]), _points(stored["path"]))
    if len(route.path) == 0:
        raise ValueError(f"the path of {route.robot.name} lacks even its start")
    return route


def _points(stored: list[list[float]]) -> Floats:
    points = np.array([(x, y) for x, y, *_ in stored], dtype=float).reshape(-1, 2)
    if not np.isfinite(points).all():
        raise ValueError("a point is not finite")
    return points
