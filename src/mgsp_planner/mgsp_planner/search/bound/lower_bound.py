"""Joins limits on what a team can have seen by each time into a bound on the expected time."""

import math

import numpy as np
import shapely

from graph_builder.geometry.sampling import resample
from graph_builder.graphs.areas import is_searchable, spread_over
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_planner.model.detections import missed_by
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.score import Score, scoring_samples
from mgsp_planner.search.bound.branches import most_seen
from mgsp_planner.search.bound.depths import lattice_of
from mgsp_planner.search.bound.lookouts import lookouts_of

_SAMPLES, _MOMENTS = 2000, 4000
# The sweep is counted from so many moments on, each in turn.
_BEGINNINGS = 40
# About three standard deviations of the fraction of so many evenly spread samples in a region.
_SAMPLING_ERROR = 2 * _SAMPLES**-0.75
# A larger team seldom waits for branches, and they take time with the square of its size.
_MOST_ROBOTS_IN_BRANCHES = 24


def lower_bound(problem: SearchProblem, team_space: TeamSpace, score: Score) -> float | None:
    """Return an expected time that no plan for a `problem` beats, if its model has such a bound.

    That goes for every plan with the coverage that is asked for, or with that of a plan's `score`.
    """
    if problem.has_misses:
        return None
    robots, walls, samples = problem.robots, team_space.map.walls, scoring_samples(team_space)
    unseen = missed_by(walls, samples, problem.earlier_trajectories())
    # Times count only what an earlier search has left.
    left = unseen.mean()
    wanted = 1 - (1 - min(problem.settings.coverage, score.coverage)) / left if left else 0.0
    if wanted <= 0 or not score.makespan:
        return 0.0
    # A limit for the end of each step of time holds for the whole step.
    step = score.makespan / _MOMENTS
    times: Floats = np.linspace(step, score.makespan, _MOMENTS, dtype=np.float64)
    chosen, counts = resample(samples, unseen, _SAMPLES)
    points = samples[chosen]
    lattice, speeds = lattice_of(team_space), [robot.speed for robot in robots]
    lookouts = lookouts_of(
        lattice, walls, points, float(max(robot.sensor_range for robot in robots))
    )
    chances = counts / _SAMPLES
    most = _within(lookouts.distances, chances, max(speeds) * times)
    if len(robots) <= _MOST_ROBOTS_IN_BRANCHES:
        most = np.minimum(most, most_seen(lattice, lookouts, chances, speeds, times))

    # The least area that holds each fraction of what is left: that of the likeliest places.
    weights, total = _weights(team_space, samples[unseen > 0], score.searchable_area)
    areas = (total / len(samples) / np.sort(weights)[::-1]).cumsum()
    fractions = np.arange(2, len(areas) + 2) / len(areas)
    sectors = sum(
        robot.field_of_view / 2 * robot.sensor_range**2 + _rate(robot) * times for robot in robots
    )
    most = np.minimum(most, np.interp(sectors, areas, fractions))
    rate = sum(min(_rate(robot), 2 * robot.sensor_range * robot.speed) for robot in robots)
    for since in score.makespan * np.linspace(0, 1, _BEGINNINGS, endpoint=False) ** 2:
        before = _within(lookouts.approaches, chances, max(speeds) * since)
        most = np.minimum(most, before + np.interp(rate * (times - since), areas, fractions))
    return float(step * (1 - (most + _SAMPLING_ERROR) / wanted).clip(min=0).sum())


def load_kernels() -> None:
    """Compile or load all kernels of the bound."""
    map = Map(shapely.box(0, 0, 1, 1))
    lattice = lattice_of(TeamSpace(map, [RobotGeometry((0.5, 0.5), 0.2, 1.0)], forgiving=True))
    lookouts = lookouts_of(lattice, map.walls, np.full((1, 2), 0.5), 1.0)
    most_seen(lattice, lookouts, np.ones(1), [1.0], np.ones(1))


def _within(distances: Floats, chances: Floats, ways: Floats) -> Floats:
    """Return the sum of the `chances` whose `distances` are no longer than each of the `ways`."""
    order = distances.argsort()
    return np.r_[0, chances[order].cumsum()][np.searchsorted(distances[order], ways, side="right")]


def _rate(robot: Robot) -> float:
    """Return the m² a second that a robot sweeps at most, by driving or by turning."""
    reach = robot.sensor_range
    driving = 2 * reach * math.sin(min(robot.field_of_view, math.pi) / 2) * robot.speed
    return driving if robot.sensor.is_all_round else max(driving, robot.turn_rate * reach**2 / 2)


def _weights(team_space: TeamSpace, samples: Floats, area: float) -> tuple[Floats, float]:
    """Return the prior's weight at each of the `samples`, and at least how much the `area` has."""
    if (prior := team_space.map.prior) is None:
        return np.ones(len(samples)), area
    points = spread_over(team_space.map.free)
    even = prior.weights_at(points[is_searchable(team_space, points)])
    least = even.mean() - 3 * even.std() / math.sqrt(len(even)) if len(even) else 0.0
    return prior.weights_at(samples), area * max(least, 0.0)
