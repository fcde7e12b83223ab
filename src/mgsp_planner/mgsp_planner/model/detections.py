"""When sensors that are carried along trajectories detect an object at each of some places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph_builder.geometry.exposure import Exposure, Looks, expose
from graph_builder.geometry.visibility import first_seen, index_targets
from graph_builder.geometry.walls import Walls
from graph_builder.kernels import Flags, Floats, LongIndices
from mgsp_planner.model.trajectory import SensorTrajectory, looks_along


class Detections(NamedTuple):
    """At these rising `times`, so many `targets` are first detected, as an expected number.

    The targets have this `exposure` in the end.
    """

    times: Floats
    targets: Floats
    exposure: Exposure

    @property
    def missed(self) -> Floats:
        """For each target, the chance that it is never detected."""
        return self.exposure.missed


class TeamLooks(NamedTuple):
    """Looks in the order of their `times`: `rows` for `Looks.plain`, and who made each."""

    times: Floats
    rows: Floats
    makers: LongIndices


def detections_of(
    walls: Walls,
    targets: Floats,
    trajectories: Sequence[SensorTrajectory],
    before: Exposure | None = None,
) -> Detections:
    """Return what the `trajectories` detect of targets that have had an exposure `before`."""
    after = Exposure.none(len(targets)) if before is None else before.copy()
    if not may_miss(trajectories):
        left = np.flatnonzero(after.missed)
        seen_at = detection_times(walls, targets[left], trajectories)
        order = seen_at.argsort()[: np.isfinite(seen_at).sum()]
        detected = after.missed[left[order]]
        after.missed[left[order]] = 0
        return Detections(seen_at[order], detected, after)
    sensors, looks = [sensor for sensor, _ in trajectories], looks_of(trajectories)
    index = index_targets(walls, targets, min(sensor.range for sensor in sensors))
    index.wanted[:] = after.missed > 0
    gains = expose(index, after, Looks.plain(looks.rows, sensors), sensors)
    return Detections(looks.times, gains, after)


def missed_by(walls: Walls, targets: Floats, trajectories: Sequence[SensorTrajectory]) -> Floats:
    """Return for each target the chance that none of the `trajectories` detects it."""
    return detections_of(walls, targets, trajectories).missed


def may_miss(trajectories: Sequence[SensorTrajectory]) -> bool:
    """Tell whether any of the sensors may miss what it has in view."""
    return any(trajectory.sensor.may_miss for trajectory in trajectories)


def looks_of(trajectories: Sequence[SensorTrajectory]) -> TeamLooks:
    """Return the looks along all `trajectories`, whose sensors are numbered in turn."""
    each = [looks_along(trajectory) for trajectory in trajectories]
    looks, makers = np.vstack(each), np.repeat(np.arange(len(each)), list(map(len, each)))
    order = looks[:, 0].argsort(kind="stable")
    return TeamLooks(looks[order, 0], np.column_stack([looks[:, 1:], makers])[order], makers[order])


def already_seen(walls: Walls, targets: Floats, trajectories: Sequence[SensorTrajectory]) -> Flags:
    """Tell for each target whether one of the `trajectories` has it in view."""
    return np.isfinite(detection_times(walls, targets, trajectories))


def detection_times(
    walls: Walls, targets: Floats, trajectories: Sequence[SensorTrajectory]
) -> Floats:
    """Return when each target first comes into view of one of the `trajectories`, or infinity."""
    seen_at = np.full(len(targets), np.inf)
    for sensor in {trajectory.sensor for trajectory in trajectories}:
        looks = np.vstack(
            [looks_along(trajectory) for trajectory in trajectories if trajectory.sensor == sensor]
        )
        times = first_seen(
            walls, targets, looks[:, 1:4], looks[:, 0], sensor.range, sensor.field_of_view
        )
        seen_at = np.fmin(seen_at, times)
    return seen_at
