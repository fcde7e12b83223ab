"""A plan or a run as something to watch: where each robot is, and what is seen, at any time."""

from functools import cached_property

import numpy as np

from graph_builder.kernels import Floats
from mgsp.pictures.heat import cooling_times
from mgsp.pictures.raster import Raster
from mgsp.results.reading import Result, plan_of
from mgsp_planner.model.detections import (
    detection_times,
    looks_of,
    may_miss,
)
from search_sim.embedded.run import Run

# A heat map has several times for each cell, and no sharp edges but the walls.
_COARSER_HEAT = 2.5


class Playback:
    """Each of the `robots` has one of the `tracks`: as it was driven, if there is a `run`.

    The `map` of a run is its world.
    """

    def __init__(self, result: Result) -> None:
        self.plan, self.run = plan_of(result), result if isinstance(result, Run) else None
        self.robots = [route.robot for route in self.plan.routes]
        self.tracks = [
            self.run.tracks[route.robot.name] if self.run else route.trajectory
            for route in self.plan.routes
        ]
        self.duration = max(float(trajectory[-1, 0]) for trajectory in self.tracks)
        self.scoring = result.scoring()
        self.score = self.scoring.score if self.run else self.plan
        self.team_space, self.map = self.scoring.team_space, self.scoring.team_space.map
        self.had_map = self.run is None or self.run.had_map
        self.has_misses = self.plan.problem.has_misses
        self.raster = Raster(self.team_space, _COARSER_HEAT if self.has_misses else 1.0)
        self._all_looks = [*self.scoring.earlier, *self.scoring.trajectories]

    @cached_property
    def seen_at(self) -> Floats:
        """When each cell is first seen: infinity for never, and NaN if it is not searchable."""
        times = self.raster.of(
            lambda points: detection_times(self.map.walls, points, self._all_looks)
        )
        return np.where(np.isfinite(times) | self.raster.searchable(), times, np.nan)

    @cached_property
    def cooled_at(self) -> Floats:
        """The same for each level of a heat map, along a last axis."""
        times = self.raster.of(lambda points: cooling_times(self.map, points, self._all_looks))
        return np.where(self.raster.searchable()[..., None], times, np.nan)

    def first_sightings(self) -> list[float]:
        """Return for each robot the probability that it is the first to see the object."""
        scoring, count = self.scoring, len(self.robots)
        if may_miss(scoring.trajectories):
            makers, detected = looks_of(scoring.trajectories).makers, scoring.detections.targets
        else:
            makers, soonest = (
                np.zeros(len(scoring.samples), int),
                np.full(len(scoring.samples), np.inf),
            )
            for robot, trajectory in enumerate(scoring.trajectories):
                times = detection_times(self.map.walls, scoring.samples, [trajectory])
                makers[times < soonest], soonest = robot, np.minimum(times, soonest)
            detected = scoring.missed_before * np.isfinite(soonest)
        return (np.bincount(makers, detected, count) / len(scoring.samples)).tolist()
