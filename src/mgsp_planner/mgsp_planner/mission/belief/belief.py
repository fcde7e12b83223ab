"""What a mission believes. It is a function of the log, and nothing else writes it.

Each part takes the records in the order of their stamps. A record that comes late, or that voids
earlier ones, makes the belief stale. It is then derived anew, beside the mission.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from graph_builder.kernels import Flags
from mgsp_base.pose import Point
from mgsp_planner.mapping.blank_map import first_targets
from mgsp_planner.mapping.live_map import LiveMap
from mgsp_planner.mapping.targets import Targets
from mgsp_planner.mission.belief.blockages import Blockages
from mgsp_planner.mission.belief.candidates import Candidates
from mgsp_planner.mission.belief.coverage import Coverage, Sight
from mgsp_planner.mission.belief.map_update import MapUpdate, UpdatedMap
from mgsp_planner.mission.belief.tally import SampleCount
from mgsp_planner.mission.jobs import Job
from mgsp_planner.mission.observations.log import Log, in_order, valid
from mgsp_planner.mission.observations.records import (
    CellsObserved,
    Look,
    LooksVoided,
    MapBent,
    ObstaclesDoubted,
    PoseJumped,
    Record,
    Scanned,
    Stamp,
    WallsRestored,
)
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.search.paths.prepared_roadmap import PreparedRoadmap

_OF_THE_MAP = Scanned, CellsObserved, ObstaclesDoubted, WallsRestored
_VOIDING = PoseJumped, MapBent


@dataclass
class Parts:
    """What is derived for a `problem` on a `roadmap`. The live map is None if it is to stay."""

    problem: SearchProblem
    roadmap: PreparedRoadmap
    live_map: LiveMap | None
    coverage: Coverage
    candidates: Candidates
    blockages: Blockages

    def take(self, records: Sequence[Record], are_valid: Iterable[Record]) -> None:
        """Take in `records`. Candidates keep their numbers, so they heed the void ones too."""
        for record in records:
            self.candidates.take(record, self.roadmap.team_roadmap.map)
            self.blockages.take(record)
        for record in are_valid:
            self.coverage.take(record)
            if self.live_map is not None:
                _take_into_map(self.live_map, record)


@dataclass
class Rebuild(Job[Parts]):
    """Derives a belief from all `records`. On the same map as before, it keeps the `targets`."""

    records: list[Record]
    problem: SearchProblem
    roadmap: PreparedRoadmap
    live_map: LiveMap | None
    targets: tuple[Targets, Sight] | None = None

    def work(self) -> Parts:
        problem = self.problem
        targets, sight = self.targets or _first_targets(problem, self.roadmap)
        parts = Parts(
            problem,
            self.roadmap,
            self.live_map,
            Coverage(targets, sight, may_miss=problem.has_misses or _may_miss(self.records)),
            Candidates(problem.mission.sightings, problem.settings.coverage),
            Blockages(),
        )
        parts.take(in_order(self.records), valid(self.records))
        # What is put off until it is asked for would hold up a step.
        _ = parts.coverage.exposure, self.live_map and self.live_map.changes()
        return parts


class Belief:
    """Derived from a `log`, for a `problem` on a `roadmap`. Making one takes a while.

    Space is free where the `live_map` says so, less the `blockages`. The `coverage` says where the
    object may still be, and the `candidates` where it may have been sighted. As of the last
    plan, scans have `hidden` some samples from every robot.
    """

    problem: SearchProblem
    roadmap: PreparedRoadmap
    live_map: LiveMap
    blockages: Blockages
    coverage: Coverage
    candidates: Candidates
    hidden: Flags

    def __init__(self, log: Log, problem: SearchProblem, roadmap: PreparedRoadmap) -> None:
        self._log, self._taken = log, len(log)
        self._latest = max(
            (record.stamp for record in log.between(0)), default=Stamp(-math.inf, 0, "")
        )
        self._is_stale = self._is_map_stale = False
        self._next_map: tuple[SearchProblem, PreparedRoadmap] | None = None
        self._rebuild: Rebuild | None = None
        self._use(Rebuild(log.between(0), problem, roadmap, _live_map(problem, roadmap)).work())

    @property
    def is_current(self) -> bool:
        """Whether the belief is what the log says, as of the last `catch_up`."""
        return not (self._is_stale or self._rebuild or self._next_map)

    @property
    def tally(self) -> SampleCount:
        """How the samples stand that measure the coverage."""
        return SampleCount.of(self.coverage, self.hidden)

    def catch_up(self) -> None:
        """Take in the records that have come since the last call."""
        if self._taken == len(self._log):
            return
        records, self._taken = in_order(self._log.between(self._taken)), len(self._log)
        for record in records:
            is_late, voids = record.stamp < self._latest, isinstance(record, _VOIDING)
            self._is_stale |= is_late or voids or isinstance(record, LooksVoided)
            self._is_map_stale |= voids or (is_late and isinstance(record, _OF_THE_MAP))
            self._latest = max(self._latest, record.stamp)
        parts = self.problem, self.roadmap, self.live_map, self.coverage, self.candidates
        Parts(*parts, self.blockages).take(records, records)

    def change_map(self, problem: SearchProblem, roadmap: PreparedRoadmap) -> None:
        """Have the next `rebuild` go on with another given map or prior."""
        self._next_map = problem, roadmap

    def rebuild(self) -> Rebuild | None:
        """Return the job that makes the belief current, if it is not and none is under way."""
        if self.is_current or self._rebuild:
            return None
        records = self._log.between(0, self._taken)
        if self._next_map is not None:
            self._rebuild = Rebuild(records, *self._next_map, _live_map(*self._next_map))
        else:
            live = self.live_map.without_evidence() if self._is_map_stale else None
            targets = self.coverage.targets, self.coverage.sight
            self._rebuild = Rebuild(records, self.problem, self.roadmap, live, targets)
        self._is_stale, self._is_map_stale, self._next_map = False, False, None
        return self._rebuild

    def adopt(self, rebuild: Rebuild) -> None:
        """Go on with the result of a `rebuild`, and the records that have come meanwhile."""
        parts, since = (
            rebuild.result,
            in_order(self._log.between(len(rebuild.records), self._taken)),
        )
        parts.take(since, since)
        self._rebuild = None
        self._use(parts)

    def map_update(self, positions: Sequence[Point | None]) -> MapUpdate:
        """Return the work of bringing the map up to date, for robots at these `positions`."""
        live, records = self.live_map, self._log.between(0, self._taken)
        changes = live.changes()
        return MapUpdate(
            live.snapshot(), changes, self.roadmap, positions, self.coverage.snapshot(), records
        )

    def adopt_map(self, update: UpdatedMap) -> None:
        """Go on with the result of a `map_update` that began while the belief was current."""
        if update.roadmap is not self.roadmap:
            self.live_map.adopt(update.version)
        self.roadmap, self.coverage, self.hidden = update.roadmap, update.coverage, update.hidden
        for record in in_order(self._log.between(update.records, self._taken)):
            self.coverage.take(record)

    def _use(self, parts: Parts) -> None:
        self.problem, self.roadmap, self.coverage = parts.problem, parts.roadmap, parts.coverage
        self.candidates, self.blockages = parts.candidates, parts.blockages
        if parts.live_map is not None:
            self.live_map = parts.live_map
            self.hidden = np.zeros(len(parts.coverage.targets.samples), bool)


def _live_map(problem: SearchProblem, roadmap: PreparedRoadmap) -> LiveMap:
    graph, source = roadmap.team_roadmap, problem.map_source
    given = graph.team_space if source == "given" else None
    return LiveMap(
        graph.map, given, hides=problem.settings.scans_hide, follows_slam=source == "slam"
    )


def _first_targets(problem: SearchProblem, roadmap: PreparedRoadmap) -> tuple[Targets, Sight]:
    graph = roadmap.team_roadmap
    reach = min(layer.sensor_range for layer in graph.roadmaps)
    if problem.map_source == "given":
        return Targets.of(graph, problem.settings.seed), Sight(graph.map, graph.map, reach)
    return first_targets(problem, graph.team_space.geometries), Sight(graph.map, None, reach)


def _may_miss(records: Iterable[Record]) -> bool:
    return any(isinstance(record, Look) and record.sensor.may_miss for record in records)


def _take_into_map(live: LiveMap, record: Record) -> None:
    if isinstance(record, Scanned):
        rays = record.rays._replace(ranges=record.rays.ranges.astype(float))
        live.add_rays(rays, record.bodies, record.stamp.time)
    elif isinstance(record, CellsObserved):
        live.take_observed(record.cells)
    elif isinstance(record, ObstaclesDoubted):
        (live.forget if record.gone else live.assume_no_thickness)(record.area)
    elif isinstance(record, WallsRestored):
        live.restore_walls(record.area)
