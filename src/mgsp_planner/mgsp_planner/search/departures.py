"""The order in which robots leave a shared start, and what their wait costs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from mgsp_planner.model.detections import detections_of
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.route import Route
from mgsp_planner.model.score import scoring_samples
from mgsp_planner.model.settings import MissionSettings
from mgsp_planner.model.trajectory import SensorTrajectory, stretch_of

# The same samples are timed with and without the waits, so one in this many is enough.
_THINNING = 17


class _WayOut(NamedTuple):
    """After so many `seconds`, a robot has left `room` metres at its `start` to the next one."""

    start: Floats
    room: float
    seconds: float
    first_direction: Floats
    # From the start to each point of the way out.
    offsets: Floats

    def holds(self, other: "_WayOut") -> bool:
        """Tell whether the `other` robot must wait until this one is out."""
        is_near = math.dist(self.start, other.start) < (self.room + other.room) / 2
        return is_near and bool((self.offsets @ other.first_direction > 0).any())


def busiest_first(robots: Sequence[Robot], gains: Sequence[float]) -> list[int]:
    """Return whose route each robot is to take, so that those which gain most wait least.

    Only robots that differ in nothing but their names trade routes.
    """
    alike: dict[Robot, list[int]] = {}
    for number, robot in enumerate(robots):
        alike.setdefault(replace(robot, name="any"), []).append(number)
    taken: dict[int, int] = {}
    for numbers in alike.values():
        taken.update(zip(numbers, sorted(numbers, key=lambda index: -gains[index]), strict=True))
    return [taken[number] for number in range(len(robots))]


def start_wait(
    team_space: TeamSpace, routes: Sequence[Route], earlier: Sequence[SensorTrajectory]
) -> float:
    """Return the seconds that waiting to set off adds to the expected time of the `routes`."""
    times = departures(routes)
    if not any(times):
        return 0.0
    walls, samples = team_space.map.walls, scoring_samples(team_space)[::_THINNING].copy()
    before = detections_of(walls, samples, earlier).exposure

    def expected_time(delays: Sequence[float]) -> float:
        delayed = [_delayed(route, delay) for route, delay in zip(routes, delays, strict=True)]
        seen_at, detected, _ = detections_of(walls, samples, delayed, before)
        return float((seen_at * detected).sum() / (detected.sum() or 1.0))

    return max(expected_time(times) - expected_time([0.0] * len(routes)), 0.0)


def departures(routes: Sequence[Route]) -> list[float]:
    """Return when each robot sets off. Earlier ones go first, and those that part go together."""
    waiting = {number: _way_out(route) for number, route in enumerate(routes) if route.length}
    times, leaving, now = [0.0] * len(routes), list[tuple[float, _WayOut]](), 0.0
    while waiting:
        for number, way in list(waiting.items()):
            if not any(ahead.holds(way) for _, ahead in leaving):
                times[number] = now
                leaving.append((now + way.seconds, waiting.pop(number)))
        now = min(out for out, _ in leaving)
        leaving = [(out, way) for out, way in leaving if out > now]
    return times


def _way_out(route: Route) -> _WayOut:
    room = 2 * MissionSettings().safety_radius(route.robot.radius, 0.0)
    rows, start = stretch_of(route.trajectory, 0.0, room), route.task.path[0]
    offsets = rows[:, 1:3] - start
    moved = route.task.path[(route.task.path != start).any(axis=1).argmax()] - start
    return _WayOut(start, room, float(rows[-1, 0]), moved, offsets)


def _delayed(route: Route, seconds: float) -> SensorTrajectory:
    rows = route.trajectory
    later = np.column_stack([rows[:, 0] + seconds, rows[:, 1:]])
    return SensorTrajectory(route.robot.sensor, np.vstack([rows[:1], later]))
