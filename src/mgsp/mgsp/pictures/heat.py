"""How the belief fades in a search with misses, in the steps of a heat map."""

from collections.abc import Sequence

import numpy as np

from graph_builder.geometry.exposure import Exposure, Looks, expose
from graph_builder.geometry.visibility import index_targets
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp.pictures.palette import HEAT_LEVELS
from mgsp_planner.model.detections import looks_of
from mgsp_planner.model.trajectory import SensorTrajectory

_MOMENTS = 150


def cooling_times(map: Map, points: Floats, trajectories: Sequence[SensorTrajectory]) -> Floats:
    """Return for each point when its heat falls to each of the `HEAT_LEVELS`, or infinity."""
    sensors, looks = [trajectory.sensor for trajectory in trajectories], looks_of(trajectories)
    index = index_targets(map.walls, points, min(sensor.range for sensor in sensors))
    prior = np.ones(len(points)) if map.prior is None else map.prior.weights_at(points)
    prior, exposure = prior / (prior.max(initial=0) or 1), Exposure.none(len(points))
    times, done = np.full((len(points), len(HEAT_LEVELS)), np.inf), 0
    for moment in np.linspace(0, max(looks.times[-1], 0), _MOMENTS):
        until = np.searchsorted(looks.times, moment, side="right")
        expose(index, exposure, Looks.plain(looks.rows[done:until], sensors), sensors)
        is_cool = (prior * exposure.missed)[:, None] <= HEAT_LEVELS
        times[is_cool & np.isinf(times)], done = moment, until
    return times
