"""The result of a simulated search, and the file that stores it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely

from graph_builder.graphs.areas import Areas, areas_of, is_searchable
from graph_builder.graphs.mending import space_on
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from graph_builder.maps.polygons import polygons_of
from mgsp_base.errors import naming_file
from mgsp_base.files.documents import read_document, write_document
from mgsp_base.pose import Point
from mgsp_planner.mission.events import Event
from mgsp_planner.model.comparison import Planned
from mgsp_planner.model.ending import Outcome
from mgsp_planner.model.find import Find, Verdict
from mgsp_planner.model.headline import WORTH_STATING
from mgsp_planner.model.hints import Hint, cleared_area
from mgsp_planner.model.plan import VERSION, Plan, store_plan
from mgsp_planner.model.score import Scoring
from mgsp_planner.model.searched_paths import SearchedPaths, measured_space
from mgsp_planner.model.trajectory import SensorTrajectory, until
from mgsp_planner.model.unseen_places import UnseenPatch

# Two measurements of one coverage, each on samples of its own, differ by far less.
_NOTABLE_DIFFERENCE = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Run:
    """How a search ended, after how many seconds, and what its robots saw.

    An incomplete one has a `reason`, and its `reason_codes`. `min_separation` is the least distance
    between two robots' centres, in metres; a lone robot has none. `tracks` holds for each robot's
    name the rows of (time, x, y, yaw) that it drove when it was given its part of the `plan`.

    What was seen is worked out from those tracks, on the `world` if that differs from the plan's
    map. The mission itself believed in the `claimed_coverage` and the `claimed_unseen` places. It
    had these `hints` from an operator, and these `warnings`. A run that was read from a file also
    has the `stated_coverage` of that.

    If scans have changed the map, the claim and the areas are those of the `corrected_map`. A
    search that `had_map` false began with none, and its plan has no routes.

    `candidates` are the places at which detectors reported something, and `chance_present` is the
    probability that the object is on the map. The world also had `other_objects` and `decoys`, and
    some robots `failed_at` a time, or went `blind_at` one.
    """

    outcome: Outcome
    reason: str
    time: float
    claimed_coverage: float
    claimed_unseen: list[UnseenPatch]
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
    blind_at: dict[str, float] = field(default_factory=dict)
    world: Map | None = None
    hints: list[Hint] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stated_coverage: float | None = None
    reason_codes: list[str] = field(default_factory=list)

    @property
    def probability_of_detection(self) -> float:
        """The chance that the robots have seen the object, wherever the prior may put it."""
        return self.scoring().score.probability_of_detection

    @property
    def coverage(self) -> float:
        """The same, if it lies where some robot can get to see it."""
        return self.scoring().coverage

    @property
    def unseen(self) -> list[UnseenPatch]:
        """The likeliest places that robots could have seen, and have not."""
        return self.scoring().unseen_places()

    @property
    def cleared_probability(self) -> float:
        """The share of the prior that the operator has cleared, and no robot has seen."""
        return self.scoring().unseen_in(cleared_area(self.hints)) if self.hints else 0.0

    @property
    def planned(self) -> Planned | None:
        """The figures with which to compare the search, if it had a plan."""
        plan = self.plan
        return Planned(plan.expected_time, plan.curve, plan.start_wait) if self.had_map else None

    def scoring(self) -> Scoring:
        """Return what the robots have truly seen."""
        return self._scoring

    @cached_property
    def _scoring(self) -> Scoring:
        problem = self.plan.problem
        geometries = [robot.geometry(problem.settings.kept_margin) for robot in problem.robots]
        sensors = [robot.sensor for robot in problem.robots]
        return Scoring(
            measured_space(self.world or self.plan.map, geometries),
            list(map(SensorTrajectory, sensors, self.looking_tracks())),
            problem.earlier_trajectories(),
            self.plan.map.free if self.world else None,
        )

    def searched_paths(self) -> SearchedPaths:
        """Return the tracks as any other paths are scored."""
        return replace(
            self.plan.searched_paths(),
            map=self.world or self.plan.map,
            paths=[track[:, [1, 2, 0, 3]] for track in self.looking_tracks()],
            turns=(),
            was_free=self.plan.map.free if self.world else None,
        )

    def remarks(self) -> dict[str, str]:
        """Return a title and a sentence for what must not be mistaken for seen."""
        remarks = {}
        if (cleared := self.cleared_probability) >= WORTH_STATING:
            remarks["Cleared"] = f"{cleared:.1%} of the prior, on the operator's word and not seen"
        for title, source, figure in (
            ("Claimed", "mission", self.claimed_coverage),
            ("Stated", "file", self.stated_coverage),
        ):
            if figure is not None and abs(figure - self.coverage) > _NOTABLE_DIFFERENCE:
                remarks[title] = (
                    f"{figure:.1%} coverage by the {source}, which differs from the "
                    f"{self.coverage:.1%} that the tracks show"
                )
        return remarks

    @property
    def objects(self) -> list[Find]:
        """The objects that were found, each with its place, time and finder."""
        return [
            candidate for candidate in self.candidates if candidate.verdict is Verdict.CONFIRMED
        ]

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
        geometries = [robot.geometry(problem.settings.kept_margin) for robot in problem.robots]
        return space_on(
            self.map, geometries, [(x, y) for x, y, _ in (robot.start for robot in problem.robots)]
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
        """Return the tracks, each up to where its robot failed or went blind."""
        return [
            until(track, min(self.failed_at.get(name, np.inf), self.blind_at.get(name, np.inf)))
            for name, track in self.tracks.items()
        ]

    def map_changes(self) -> tuple[shapely.Geometry, shapely.Geometry]:
        """Return the floor of the given map that scans show blocked, and the space they add."""
        before, now = self.plan.map, self.map
        return polygons_of(before.floor - now.floor), polygons_of(now.free - before.free)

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
            "probability_of_detection": self.probability_of_detection,
            "outcome": self.outcome.value,
            "reason": self.reason,
            "reason_codes": self.reason_codes,
            "time": self.time,
            "coverage": self.coverage,
            "claimed_coverage": self.claimed_coverage,
            "cleared_probability": self.cleared_probability,
            "out_of_reach_probability": self.scoring().score.out_of_reach_probability,
            "out_of_reach_area": self.out_of_reach_area,
            "unknown_area": self.unknown_area,
            "unseen": [place._asdict() for place in self.unseen],
            "claimed_unseen": [place._asdict() for place in self.claimed_unseen],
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
            "candidates": [candidate.to_json() for candidate in self.candidates],
            "chance_present": self.chance_present,
            "other_objects": self.other_objects,
            "decoys": self.decoys,
            "failed_at": self.failed_at,
            "blind_at": self.blind_at,
            "world": self.world and self.world.to_json(),
            "hints": [hint.to_json() for hint in self.hints],
            "warnings": self.warnings,
        }
        # A reader of version 1 would credit a blind robot with all its track.
        write_document(
            Path(file), "run", VERSION if self.blind_at else self.plan.file_version, body
        )

    @classmethod
    def load(cls, file: str | Path) -> "Run":
        """Read a run that `save` wrote."""
        # That module builds runs, and so imports this one.
        from search_sim.embedded.run_file import restore_run

        with naming_file(file):
            return restore_run(read_document(Path(file), "run", VERSION))
