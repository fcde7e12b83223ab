"""The result of a simulated search, and the file that stores it."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from graph_builder.graphs.areas import Areas, areas_of, is_searchable
from graph_builder.graphs.mending import space_on
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp_base.errors import naming_file, require_not_negative
from mgsp_base.files.documents import read_document, restoring, write_document
from mgsp_base.pose import Point
from mgsp_planner.mission.events import Event
from mgsp_planner.mission.states import Outcome
from mgsp_planner.model.find import Find, Verdict
from mgsp_planner.model.plan import Plan, restore_plan, store_plan
from mgsp_planner.model.robot import as_pose
from mgsp_planner.model.trajectory import trajectory_of
from mgsp_planner.model.unseen_places import UnseenPatch

VERSION = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """How a search ended, after how many seconds, and having seen what fraction of the area.

    An incomplete one has a `reason`. `unseen` holds the likeliest places that were not seen.
    `min_separation` is the least distance between two robots' centres, in metres; a lone robot
    has none. `tracks` holds for each robot's name the rows of (time, x, y, yaw) that it drove
    when it was given its part of the `plan`.

    If scans have changed the map, the coverage and the areas are those of the `corrected_map`. A
    search that `had_map` false began with none, and its plan has no routes.

    `candidates` are the places at which detectors reported something, and `chance_present` is the
    probability that the object is on the map. The world also had `other_objects` and `decoys`, and
    some robots `failed_at` a time.
    """

    outcome: Outcome
    reason: str
    time: float
    coverage: float
    unseen: list[UnseenPatch]
    min_separation: float | None
    object_at: tuple[float, float] | None
    tracks: dict[str, Floats]
    events: list[Event]
    plan: Plan
    corrected_map: Map | None = None
    had_map: bool = True
    candidates: list[Find] = field(default_factory=list)
    chance_present: float = 1.0
    other_objects: list[Point] = field(default_factory=list)
    decoys: list[Point] = field(default_factory=list)
    failed_at: dict[str, float] = field(default_factory=dict)

    @property
    def objects(self) -> list[Find]:
        """The objects that were found, each with its place, time and finder."""
        return [it for it in self.candidates if it.verdict is Verdict.CONFIRMED]

    @property
    def map(self) -> Map:
        """The map as it was known at the end."""
        return self.corrected_map or self.plan.map

    @cached_property
    def team_space(self) -> TeamSpace:
        """Where the robots can drive on that map, and what they can see from there."""
        if self.corrected_map is None:
            return self.plan.team_space()
        problem = self.plan.problem
        geometries = [it.geometry(problem.settings.kept_margin) for it in problem.robots]
        return space_on(
            self.map, geometries, [(x, y) for x, y, _ in (it.start for it in problem.robots)]
        )

    @cached_property
    def areas(self) -> Areas:
        """How that map divides."""
        return self.plan.areas if self.corrected_map is None else areas_of(self.team_space)

    @property
    def out_of_reach_area(self) -> float:
        """The m² of free space that no robot can get to see, which the coverage leaves out."""
        return self.areas.out_of_reach

    @property
    def unknown_area(self) -> float:
        """The m² beside the free space that are not mapped, which it leaves out too."""
        return self.areas.unknown

    def looking_tracks(self) -> list[Floats]:
        """Return the tracks, each up to where its robot failed and so stopped looking."""
        return [
            np.vstack([track[:1], track[1:][track[1:, 0] <= self.failed_at.get(name, np.inf)]])
            if route.robot.detection
            else track
            for route, (name, track) in zip(self.plan.routes, self.tracks.items(), strict=True)
        ]

    def map_changes(self) -> tuple[shapely.Geometry, shapely.Geometry]:
        """Return the floor of the given map that scans show blocked, and the floor they add."""
        before, now = self.plan.map.floor, self.map.floor
        return polygons_of(before - now), polygons_of(now - before)

    def why_object_is_hidden(self) -> str:
        """Return in which of the areas that a search leaves out the object lies, if in any."""
        if self.object_at is None or self.outcome is Outcome.FOUND or self.objects:
            return ""
        map, point = self.map, np.array([self.object_at], dtype=float)
        if not shapely.intersects_xy(map.free, *self.object_at):
            return "lies where the robots' map has no free space"
        if not is_searchable(self.team_space, point)[0]:
            in_zone = map.keep_out.intersects(shapely.Point(self.object_at))
            return "lies in a keep-out zone" if in_zone else "lies in the area that is out of reach"
        if map.prior is not None and not map.prior.weights_at(point)[0]:
            return "lies where the prior is 0"
        return ""

    def save(self, file: str | Path) -> None:
        """Write the run as JSON. Each point of a robot's path is `[x, y, time, yaw]`."""
        body = {
            "outcome": self.outcome.value,
            "reason": self.reason,
            "time": self.time,
            "coverage": self.coverage,
            "out_of_reach_area": self.out_of_reach_area,
            "unknown_area": self.unknown_area,
            "unseen": [place._asdict() for place in self.unseen],
            "min_separation": self.min_separation,
            "object": self.object_at,
            "robots": [
                {"name": name, "path": trajectory[:, [1, 2, 0, 3]].tolist()}
                for name, trajectory in self.tracks.items()
            ],
            "events": [event._asdict() for event in self.events],
            "plan": store_plan(self.plan),
            "corrected_map": self.corrected_map and self.corrected_map.to_json(),
            "had_map": self.had_map,
            "candidates": [it.to_json() for it in self.candidates],
            "chance_present": self.chance_present,
            "other_objects": self.other_objects,
            "decoys": self.decoys,
            "failed_at": self.failed_at,
        }
        write_document(Path(file), "run", VERSION, body)

    @classmethod
    def load(cls, file: str | Path) -> "Run":
        """Read a run that `save` wrote."""
        with naming_file(file):
            return restore_run(read_document(Path(file), "run", VERSION))


def restore_run(body: dict[str, Any]) -> Run:
    """Return the run of a run file's `body`."""
    with restoring("the run", "simulate again"):
        plan, separation = restore_plan(body["plan"]), body["min_separation"]
        corrected = body.get("corrected_map")
        paths = {robot["name"]: robot["path"] for robot in body["robots"]}
        events = [Event(it["time"], str(it["robot"]), str(it["text"])) for it in body["events"]]
        unseen = [
            UnseenPatch(*as_pose((it["x"], it["y"], it["probability"]))) for it in body["unseen"]
        ]
        chance, failed_at = body.get("chance_present", 1.0), dict(body.get("failed_at", {}))
        times = body["time"], *failed_at.values(), *(event.time for event in events)
        for number in (body["coverage"], chance, *times):
            require_not_negative("a time or a coverage", number)
        return Run(
            outcome=Outcome(body["outcome"]),
            reason=str(body["reason"]),
            time=body["time"],
            coverage=body["coverage"],
            unseen=unseen,
            min_separation=None if separation is None else float(separation),
            object_at=None if body["object"] is None else as_pose(body["object"])[:2],
            tracks={
                it.robot.name: trajectory_of(it.robot, paths[it.robot.name]) for it in plan.routes
            },
            events=events,
            plan=plan,
            corrected_map=Map.from_json(corrected) if corrected else None,
            had_map=body.get("had_map") is not False,
            candidates=[Find.from_json(it) for it in body.get("candidates", ())],
            chance_present=chance,
            other_objects=[as_pose(it)[:2] for it in body.get("other_objects", ())],
            decoys=[as_pose(it)[:2] for it in body.get("decoys", ())],
            failed_at=failed_at,
        )
