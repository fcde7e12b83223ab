"""The job that makes the next plan: the map is updated, failed looks noted, and routes compared."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.visibility import first_seen
from graph_builder.kernels import Flags, Floats
from mgsp_planner.mission.belief.map_update import MapUpdate, UpdatedMap
from mgsp_planner.mission.belief.tally import SampleCount
from mgsp_planner.mission.jobs import Job
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import Routes, SensorTrajectory, looks_along
from mgsp_planner.search.comparison import can_be_driven, prospect_of
from mgsp_planner.search.paths.zones import Zone
from mgsp_planner.search.replanning import Replan
from mgsp_planner.search.robot_start import RobotStart
from mgsp_planner.search.unseen import Unseen, looking_from_within

# Where a route has failed to show a place, the next look is from this fraction of the distance.
_NEARER = 0.6
# After so many failures, a place is left until the rest is seen.
_POSTPONED = 2


class Failures(NamedTuple):
    """How many routes have failed to show each target, and `within` how many metres to look now.

    The samples that no robot can get so near to are `given_up`.
    """

    counts: Floats
    within: Floats
    given_up: Flags


class NewPlan(NamedTuple):
    """The `routes` on a `map`, or None if the present ones stay, and the `failures` so far."""

    routes: Routes | None
    map: UpdatedMap
    failures: Failures


@dataclass(kw_only=True)
class PlanningJob(Job[NewPlan]):
    """Plans for a `reason`, after a `map_update`. The other arguments of a `Replan` are the same.

    Robots have `driven` these parts of their routes since the `failures` were noted, and are on
    the `present` routes, if those still hold. They stay if the new ones are no better, or if the
    plan `is_optional` and they miss the aim by no more than the `shortfall`.
    """

    reason: str
    map_update: MapUpdate
    failures: Failures | None
    driven: Sequence[SensorTrajectory]
    present: Routes
    is_optional: bool
    shortfall: float
    settings: Settings
    aim: float
    starts: Sequence[RobotStart]
    zones: Sequence[Zone]
    jammed: Sequence[RobotStart]
    jams: Sequence[Zone]
    cautious: bool

    def work(self) -> NewPlan:
        began, map = time.monotonic(), self.map_update.run()
        failures = self._failures_on(map)
        unseen, roadmap, starts = self._unseen(map, failures), map.roadmap, self.starts
        old = prospect_of(self.present, starts, roadmap, unseen) if self.present else None
        if old and self.is_optional and old.coverage >= self.aim - self.shortfall:
            return NewPlan(None, map, failures)
        routes = Replan(
            settings=_after_update(self.settings, time.monotonic() - began),
            roadmap=roadmap,
            unseen=unseen,
            **{
                name: getattr(self, name)
                for name in ("aim", "starts", "zones", "jammed", "jams", "cautious")
            },
        ).run()
        # A plan for checkpoints or frontiers is not measured by the coverage.
        is_comparable = unseen.coverage < self.aim and not any(
            start.checkpoints for start in starts
        )
        if (
            old
            and is_comparable
            and all(
                can_be_driven(self.present[start.robot.name], start, roadmap, self.zones)
                for start in starts
                if start.robot.name in self.present
            )
        ):
            new = prospect_of(routes, starts, roadmap, unseen)
            if old.coverage >= min(new.coverage, self.aim) and old.cost <= new.cost:
                return NewPlan(None, map, failures)
        return NewPlan(routes, map, failures)

    def _failures_on(self, map: UpdatedMap) -> Failures:
        coverage, graph, before = (
            map.coverage,
            map.roadmap.team_roadmap,
            self.map_update.coverage.targets,
        )
        targets, is_unseen = coverage.targets, coverage.exposure.missed == 1
        counts, within = np.zeros(len(is_unseen)), np.full(len(is_unseen), np.inf)
        if self.failures is not None:
            counts = targets.carried(before, self.failures.counts, 0)
            within = targets.carried(before, self.failures.within, np.inf)
        points, samples = targets.points, len(targets.samples)
        is_unseen[samples + len(targets.planned) :] = False
        for driven in self.driven:
            looks, (reach, view, *_) = looks_along(driven), driven.sensor
            low, high = looks[:, 1:3].min(axis=0) - reach, looks[:, 1:3].max(axis=0) + reach
            failed = np.flatnonzero(is_unseen & ((low < points) & (points < high)).all(axis=1))
            while len(failed) and reach > graph.roadmaps[0].spacing:
                seen_at = first_seen(
                    graph.map.walls, points[failed], looks[:, 1:4], looks[:, 0], reach, view
                )
                failed, is_first = failed[np.isfinite(seen_at)], reach == driven.sensor.range
                reach *= _NEARER
                counts[failed] += is_first
                within[failed] = within[failed].clip(max=reach)
        given_up = (is_unseen & np.isfinite(within))[:samples] & ~map.hidden
        if given_up.any():
            near = looking_from_within(
                graph, targets.samples[given_up], within[:samples][given_up], map.nodes
            )
            given_up[given_up] = ~near.in_view_from(map.nodes)
        return Failures(counts, within, given_up)

    def _unseen(self, map: UpdatedMap, failures: Failures) -> Unseen:
        coverage, tally = map.coverage, SampleCount.of(map.coverage, map.hidden)
        chosen = np.flatnonzero(tally.wanted & ~failures.given_up)
        frontier = tally.frontier(self.map_update.live_map, failures.given_up) & map.is_far_on
        is_seen = (
            (coverage.exposure.missed < 1) | coverage.cleared | (failures.counts >= _POSTPONED)
        )
        planned_seen = coverage.targets.split(is_seen)[1]
        return Unseen(
            tally.samples[chosen],
            coverage.exposure.of(chosen),
            coverage.weights[chosen],
            failures.within[chosen],
            frontier[chosen],
            1 / tally.counted,
            tally.coverage,
            planned_seen | ~map.in_view,
            float((planned_seen | map.in_view).mean()),
        )


def _after_update(settings: Settings, seconds: float) -> Settings:
    """Return `settings` with a time limit that makes up for a slow update of the map."""
    if (limit := settings.time_limit) is None:
        return settings
    return replace(settings, time_limit=min(max(2 * limit - seconds, limit / 4), limit))
