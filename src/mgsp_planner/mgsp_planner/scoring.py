"""How good a search is, measured on sampled object positions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graph_builder.kernels import Floats
from graph_builder.sight import first_seen
from graph_builder.space import Space
from graph_builder.walls import Walls
from mgsp_planner.tracks import looks_along

_SAMPLES = 40_000
# No optimiser draws from this seed, so a score never rests on samples that a plan was fitted to.
_SEED = 2**40


@dataclass(frozen=True)
class Score:
    """Times are in seconds and areas in m².

    `expected_time` is the mean time until the object is seen, given that it is seen at all.
    `coverage` is the probability that it is. `makespan` is when the last robot stops.
    """

    expected_time: float
    coverage: float
    makespan: float
    searchable_area: float


def score_tracks(space: Space, tracks: Sequence[Floats], sensor_range: float) -> Score:
    """Score robots that follow `tracks`, each an array with rows of (time, x, y)."""
    samples, area = space.survey(sensor_range, _SAMPLES, _SEED)
    seen_at = detection_times(space.map.walls, samples, tracks, sensor_range)
    seen = np.isfinite(seen_at)
    return Score(
        expected_time=float(seen_at[seen].mean()) if seen.any() else 0.0,
        coverage=float(seen.mean()),
        makespan=max(float(track[-1, 0]) for track in tracks),
        searchable_area=area,
    )


def unseen_places(space: Space, tracks: Sequence[Floats], sensor_range: float) -> Floats:
    """Return the sampled points of the searchable area that no track sees."""
    samples = space.sample_searchable(sensor_range, _SAMPLES, _SEED)
    return samples[np.isinf(detection_times(space.map.walls, samples, tracks, sensor_range))]


def detection_times(
    walls: Walls, targets: Floats, tracks: Sequence[Floats], sensor_range: float
) -> Floats:
    """Return when each target is first seen from one of the `tracks`, or infinity."""
    looks = np.vstack([looks_along(track, sensor_range) for track in tracks])
    return first_seen(walls, targets, looks[:, 1:], looks[:, 0], sensor_range)
