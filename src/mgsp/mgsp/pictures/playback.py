"""A plan or a run as something to watch: where each robot is, and what is seen, at any time."""

from functools import cached_property

import numpy as np

from graph_builder.kernels import Floats
from mgsp.pictures.heat import cooling_times
from mgsp.pictures.raster import Raster
from mgsp.results.reading import Result, plan_of
from mgsp_planner.model.detections import (
    Detections,
    detection_times,
    detections_of,
    looks_of,
    missed_by,
)
from mgsp_planner.model.score import Score, score_trajectories, scoring_samples
from mgsp_planner.model.trajectory import SensorTrajectory
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places
from search_sim.embedded.run import Run

# A heat map has several times for each cell, and no sharp edges but the walls.
_COARSER_HEAT = 2.5


class Playback:
    """Each of the `robots` has one of the `tracks`: as it was driven, if there is a `run`."""

    def __init__(self, result: Result) -> None:
        self.plan, self.run = plan_of(result), result if isinstance(result, Run) else None
        self.robots = [route.robot for route in self.plan.routes]
        self.tracks = [
            self.run.tracks[it.robot.name] if self.run else it.trajectory for it in self.plan.routes
        ]
        self.duration = max(float(trajectory[-1, 0]) for trajectory in self.tracks)
        self.team_space = self.run.team_space if self.run else self.plan.team_space()
        self.map, self.areas = self.team_space.map, result.areas
        self.had_map = self.run is None or self.run.had_map
        self.has_misses = self.plan.problem.has_misses
        self.raster = Raster(self.team_space, _COARSER_HEAT if self.has_misses else 1.0)
        looking = self.run.looking_tracks() if self.run else self.tracks
        sensors = [robot.sensor for robot in self.robots]
        self._sensor_trajectories = list(map(SensorTrajectory, sensors, looking))
        self._earlier = self.plan.problem.earlier_trajectories()

    @cached_property
    def score(self) -> Score:
        """The figures of the trajectories."""
        if self.run is None:
            return self.plan
        score = score_trajectories(self.team_space, self._sensor_trajectories, self._earlier)
        return score.with_coverage(self.run.coverage)

    @cached_property
    def seen_at(self) -> Floats:
        """When each cell is first seen: infinity for never, and NaN if it is not searchable."""
        walls, trajectories = self.map.walls, [*self._earlier, *self._sensor_trajectories]
        times = self.raster.of(lambda points: detection_times(walls, points, trajectories))
        return np.where(np.isfinite(times) | self.raster.searchable(), times, np.nan)

    @cached_property
    def cooled_at(self) -> Floats:
        """The same for each level of a heat map, along a last axis."""
        trajectories = [*self._earlier, *self._sensor_trajectories]
        times = self.raster.of(lambda points: cooling_times(self.map, points, trajectories))
        return np.where(self.raster.searchable()[..., None], times, np.nan)

    def first_sightings(self) -> list[float]:
        """Return for each robot the probability that it is the first to see the object."""
        if self.has_misses:
            samples, (_, detected, _) = self._detections
            makers = looks_of(self._sensor_trajectories).makers
            return (np.bincount(makers, detected, len(self.robots)) / len(samples)).tolist()
        first = self._firsts()
        return [float(np.mean(first == robot)) for robot in range(len(self.robots))]

    def unseen(self) -> list[UnseenPatch]:
        """Return the likeliest places that are never seen."""
        if self.run:
            return self.run.unseen
        samples, (*_, missed) = self._detections
        gap = 2 * max(np.sqrt(self.plan.searchable_area / len(samples)), self.raster.size, 0.2)
        return likeliest_places(samples[missed > 0], len(samples), gap, missed[missed > 0])

    @cached_property
    def _detections(self) -> tuple[Floats, Detections]:
        walls, samples = self.map.walls, scoring_samples(self.team_space)
        before = missed_by(walls, samples, self._earlier)
        return samples, detections_of(walls, samples, self._sensor_trajectories, before)

    def _firsts(self) -> np.ndarray:
        """Return who is the first to see each sample.

        That is -1 for an earlier search, and the size of the team for nobody.
        """
        walls, samples = self.map.walls, scoring_samples(self.team_space)
        before = np.isfinite(detection_times(walls, samples, self._earlier))
        first, soonest = np.where(before, -1, len(self.robots)), np.where(before, -np.inf, np.inf)
        for robot, sensor_trajectory in enumerate(self._sensor_trajectories):
            times = detection_times(walls, samples, [sensor_trajectory])
            first[times < soonest], soonest = robot, np.minimum(times, soonest)
        return first
