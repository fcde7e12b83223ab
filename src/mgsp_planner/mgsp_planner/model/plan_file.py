"""The schema of a plan file, and the migration of older ones."""

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from graph_builder.graphs.areas import whole_prior
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.route import PathTurn, Route
from mgsp_planner.model.schema import (
    TEAM,
    Count,
    Curve,
    Finite,
    NotNegative,
    Stored,
    StoredMap,
    StoredPath,
    StoredPoint,
    StoredRobot,
    restoring,
)
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import (
    SensorTrajectory,
    as_turns,
    start_of,
    trajectory_of,
    with_weakest_sensor,
)


class _Route(StoredRobot):
    waypoints: list[StoredPoint]
    path: StoredPath
    turns: list[tuple[Count, Finite]]
    waits: list[NotNegative] | None = None

    def route(self) -> Route:
        turns = tuple(PathTurn(*turn) for turn in self.turns)
        waits = [0.0] * len(turns) if self.waits is None else self.waits
        as_turns([(*turn, wait) for turn, wait in zip(turns, waits, strict=True)], len(self.path))
        waypoints = np.array(self.waypoints).reshape(-1, 2)
        return Route(self.robot(), waypoints, self.path[:, :3], turns, tuple(waits))


class _SeenBy(Stored):
    sensor_range: float
    field_of_view: float
    detection: tuple[tuple[float, float], ...]
    sensor_model: str | None = None
    path: StoredPath

    def stretch(self) -> SensorTrajectory:
        sensor = self.model_dump(exclude={"path"})
        robot = Robot(name="earlier", start=start_of(self.path), **sensor)
        return SensorTrajectory(robot.sensor, trajectory_of(robot, self.path))


class _Figures(Stored):
    """The keys that a `Plan` has just as they are."""

    probability_of_detection: NotNegative = 0.0
    out_of_reach_probability: NotNegative = 0.0
    expected_time: NotNegative
    coverage: NotNegative
    makespan: NotNegative
    searchable_area: NotNegative
    time_to_50: NotNegative | None
    time_to_90: NotNegative | None
    time_to_99: NotNegative | None
    out_of_reach_area: NotNegative = 0.0
    narrow_area: NotNegative = 0.0
    kept_out_area: NotNegative = 0.0
    unknown_area: NotNegative = 0.0
    seen_area: NotNegative = 0.0
    method: str
    margin: float
    asked_coverage: float
    scans_hide: bool = True
    planner: str | None = None
    lower_bound: NotNegative | None = None
    start_wait: NotNegative | None = None
    map: StoredMap


class StoredPlan(_Figures):
    """The keys of a plan file."""

    curve: Curve
    robots: Annotated[list[_Route], TEAM]
    seen: list[StoredPath]
    seen_by: list[_SeenBy] | None = None

    def plan(self) -> Plan:
        """Return the plan, with the figures that an older file lacks."""
        Settings(margin=self.margin, coverage=self.asked_coverage)
        routes = tuple(robot.route() for robot in self.robots)
        if self.seen_by is None:
            # That is how a plan of version 1 credited them.
            earlier = with_weakest_sensor([route.robot for route in routes], self.seen)
        else:
            earlier = [stored.stretch() for stored in self.seen_by]
        plan = Plan(
            **self.values_of(_Figures),
            curve=np.array(self.curve),
            routes=routes,
            earlier=tuple(earlier),
        )
        if "seen_area" not in self.model_fields_set:
            plan = replace(
                plan,
                out_of_reach_area=max(plan.map.free.area - plan.searchable_area, 0.0),
                seen_area=plan.coverage * plan.searchable_area,
            )
        # The plan of a search with no map has no figures, and its starts may be off its map.
        if "probability_of_detection" not in self.model_fields_set and plan.coverage:
            share = whole_prior(plan.team_space()).searchable_share
            plan = replace(
                plan,
                probability_of_detection=share * plan.coverage,
                out_of_reach_probability=1 - share,
            )
        return plan


def restore_plan(body: dict[str, Any]) -> Plan:
    """Return the plan that `store_plan` was given."""
    with restoring("the plan", "plan again"):
        return StoredPlan.model_validate(body).plan()
