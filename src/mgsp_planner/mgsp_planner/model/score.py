"""How good a search is, measured on sampled object positions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from graph_builder.graphs.areas import Areas, areas_of, is_searchable, spread_over, whole_prior
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from mgsp_planner.model.detections import detections_of, missed_by
from mgsp_planner.model.trajectory import SensorTrajectory
from mgsp_planner.model.unseen_places import UnseenPatch, likeliest_places

_SAMPLES = 60_000
# No optimiser draws from this seed, so a score never rests on samples that a plan was fitted to.
_SEED = 2**40
_CURVE_POINTS = 201
# Metres. Unseen samples that are about this near to each other are one patch.
_LEAST_SPACING = 0.2
_drawn: WeakKeyDictionary[TeamSpace, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Score:
    """Times are in seconds and areas in m².

    The object counts as seen once it is detected, which may take a while in view. The
    `probability_of_detection` is the chance of that, wherever the prior may put the object. It lies
    where no robot can get to see it with the `out_of_reach_probability`.

    The other figures suppose that it lies in the `searchable_area`.
    `expected_time` is the mean time until the object is seen, given that it is seen at all.
    `coverage` is the probability that it is. `makespan` is when the last robot stops. `curve` has
    rows of a time and the probability that the object is seen by then, and a `time_to` is when that
    reaches so many per cent, or None if it never does.

    The searchable area divides into the `seen_area` and the
    `unseen_area`. The rest of the free space is the `kept_out_area`, in keep-out zones, and the
    `out_of_reach_area`, of which the `narrow_area` lies behind gaps narrower than `min_passage`.
    The `unknown_area` adjoins the free space, and is not mapped.

    After an earlier search, times and the curve suppose that it found nothing, while `coverage`
    and the probability of detection count both searches.
    """

    expected_time: float
    coverage: float
    makespan: float
    searchable_area: float
    time_to_50: float | None
    time_to_90: float | None
    time_to_99: float | None
    curve: Floats
    out_of_reach_area: float = 0.0
    narrow_area: float = 0.0
    kept_out_area: float = 0.0
    unknown_area: float = 0.0
    seen_area: float = 0.0
    probability_of_detection: float = 0.0
    out_of_reach_probability: float = 0.0

    @property
    def unseen_area(self) -> float:
        """The part of the searchable area that is not seen."""
        return max(self.searchable_area - self.seen_area, 0.0)

    @property
    def areas(self) -> Areas:
        """How the map divides."""
        return Areas(
            self.searchable_area, self.out_of_reach_area, self.kept_out_area, self.unknown_area
        )

    def figures(self) -> dict[str, Any]:
        """Return the score as plain data."""
        figures = {field.name: getattr(self, field.name) for field in fields(Score)}
        first = {"probability_of_detection": self.probability_of_detection}
        return first | figures | {"curve": self.curve.round(6).tolist()}


class Scoring:
    """What sensors on these `trajectories` see of a map, after an `earlier` search in vain.

    If the search was planned on another map, that had `was_free`. A room that has turned out to be
    shut is still a part of the question.
    """

    def __init__(
        self,
        team_space: TeamSpace,
        trajectories: Sequence[SensorTrajectory],
        earlier: Sequence[SensorTrajectory] = (),
        was_free: shapely.Geometry | None = None,
    ) -> None:
        self._prior = whole_prior(team_space, was_free)
        self.team_space, self.trajectories, self.earlier = team_space, trajectories, earlier
        self.samples, walls = scoring_samples(team_space), team_space.map.walls
        before = detections_of(walls, self.samples, earlier).exposure
        # For each sample, the chance that the earlier search has missed it.
        self.missed_before = before.missed
        self.detections = detections_of(walls, self.samples, trajectories, before)
        self.coverage = float(1 - self.detections.missed.sum() / len(self.samples))

    @cached_property
    def score(self) -> Score:
        """The figures of the search."""
        team_space, (seen_at, detected, _) = self.team_space, self.detections
        totals, wanted = np.r_[0, detected.cumsum()], self.missed_before.sum() or 1.0
        makespan = max(float(trajectory[-1, 0]) for _, trajectory in self.trajectories)
        moments = np.linspace(0, makespan, _CURVE_POINTS)
        fractions = totals[np.searchsorted(seen_at, moments + 1e-9, side="right")] / wanted
        ranks = np.searchsorted(totals[1:], np.multiply((0.5, 0.9, 0.99), wanted), side="right")
        times = [float(seen_at[rank]) if rank < len(seen_at) else None for rank in ranks]
        areas, seen_fraction = areas_of(team_space), self.coverage
        if team_space.map.prior is not None:
            points = spread_over(team_space.map.free)
            points = points[is_searchable(team_space, points)]
            seen_fraction = float((1 - self._missed(points)).sum() / max(len(points), 1))
        prior = self._prior
        # A path through a narrow gap sees places that no plan counts on.
        seen_beyond = (1 - self._missed(prior.samples[~prior.are_searchable])).sum()
        return Score(
            probability_of_detection=prior.searchable_share * self.coverage
            + float(seen_beyond / len(prior.samples)),
            out_of_reach_probability=1 - prior.searchable_share,
            expected_time=float((seen_at * detected).sum() / totals[-1]) if totals[-1] else 0.0,
            coverage=self.coverage,
            makespan=makespan,
            searchable_area=areas.searchable,
            time_to_50=times[0],
            time_to_90=times[1],
            time_to_99=times[2],
            curve=np.column_stack([moments, fractions]),
            out_of_reach_area=areas.out_of_reach,
            narrow_area=team_space.behind_narrow_gaps()[0],
            kept_out_area=areas.kept_out,
            unknown_area=areas.unknown,
            seen_area=seen_fraction * areas.searchable,
        )

    def detection_curve(self) -> Floats:
        """Return rows of a time and the probability of detection by then."""
        times, fractions = self.score.curve.T
        coverages = 1 - self.missed_before.mean() * (1 - fractions)
        scale = self.score.probability_of_detection / (self.coverage or 1.0)
        return np.column_stack([times, scale * coverages])

    def unseen_places(self) -> list[UnseenPatch]:
        """Return the likeliest patches of the searchable area that are never seen."""
        missed, count = self.detections.missed, len(self.samples)
        gap = 2 * max(math.sqrt(self.score.searchable_area / count), _LEAST_SPACING)
        return likeliest_places(self.samples[missed > 0], count, gap, missed[missed > 0])

    def unseen_in(self, area: shapely.Geometry) -> float:
        """Return the probability that the object lies in an `area` and is not seen."""
        samples = self._prior.samples
        inside = samples[shapely.intersects_xy(area, *samples.T)]
        return float(self._missed(inside).sum() / len(samples))

    def _missed(self, points: Floats) -> Floats:
        if not len(points):
            return np.empty(0)
        return missed_by(self.team_space.map.walls, points, [*self.earlier, *self.trajectories])


def expected_time_of_first(fraction: float, curve: Floats) -> float:
    """Return the mean time at which a `curve` finds an object in the first `fraction` seen."""
    times, fractions = curve.T
    lacking = fraction - np.minimum(fractions, fraction)
    # Where the curve crosses that fraction, only part of the step lies below it.
    below = (lacking[:-1] - lacking[1:]) / np.maximum(np.diff(fractions), 1e-12)
    steps = np.diff(times) * np.where(lacking[1:] > 0, 1.0, below)
    return float(steps @ (lacking[:-1] + lacking[1:]) / 2 / fraction)


def scoring_samples(team_space: TeamSpace) -> Floats:
    """Return the equally likely places of the object that scores rest on."""
    if team_space not in _drawn:
        _drawn[team_space] = team_space.sample_searchable(_SAMPLES, _SEED)
    return _drawn[team_space]
