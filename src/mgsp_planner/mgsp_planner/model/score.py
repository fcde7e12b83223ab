"""How good a search is, measured on sampled object positions."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.graphs.areas import Areas, areas_of, is_searchable, spread_over
from graph_builder.graphs.team_space import TeamSpace
from graph_builder.kernels import Floats
from graph_builder.maps.map import Map
from mgsp_base.errors import InputError
from mgsp_planner.model.detections import detections_of, missed_by
from mgsp_planner.model.jumps import believed_stretches, earlier_paths
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.trajectory import (
    SensorTrajectory,
    as_path,
    as_turns,
    earlier_trajectories,
    trajectory_of,
)

_SAMPLES = 60_000
# No optimiser draws from this seed, so a score never rests on samples that a plan was fitted to.
_SEED = 2**40
_CURVE_POINTS = 201
_drawn: WeakKeyDictionary[TeamSpace, Floats] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Score:
    """Times are in seconds and areas in m².

    The object counts as seen once it is detected, which may take a while in view.
    `expected_time` is the mean time until the object is seen, given that it is seen at all.
    `coverage` is the probability that it is. `makespan` is when the last robot stops. `curve` has
    rows of a time and the probability that the object is seen by then, and a `time_to` is when that
    reaches so many per cent, or None if it never does.

    All of that is about the `searchable_area`. That divides into the `seen_area` and the
    `unseen_area`. The rest of the free space is the `kept_out_area`, in keep-out zones, and the
    `out_of_reach_area`, of which the `narrow_area` lies behind gaps narrower than `min_passage`.
    The `unknown_area` adjoins the free space, and is not mapped.

    After an earlier search, times and the curve suppose that it found nothing, while `coverage`
    counts both searches.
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

    def with_coverage(self, coverage: float) -> "Score":
        """Return this score with the `coverage` that a mission has measured on samples of its own.

        The curve is scaled to match, so that a run has one coverage wherever it is shown.
        """
        scale = coverage / self.coverage if self.coverage else 1.0
        return replace(
            self,
            coverage=coverage,
            curve=np.minimum(self.curve * (1, scale), (np.inf, 1)),
            seen_area=min(self.seen_area * scale, self.searchable_area),
        )

    def figures(self) -> dict[str, Any]:
        """Return the score as plain data."""
        figures = {field.name: getattr(self, field.name) for field in fields(Score)}
        return figures | {"curve": self.curve.round(6).tolist()}


def score_from(figures: dict[str, Any]) -> Score:
    """Return the score that `Score.figures` was called on."""
    numbers = {
        field.name: None
        if "time_to" in field.name and figures[field.name] is None
        else float(figures[field.name])
        for field in fields(Score)
        if field.name != "curve"
    }
    curve = np.array(figures["curve"], dtype=float).reshape(-1, 2)
    given = np.r_[curve.ravel(), [number or 0 for number in numbers.values()]]
    if not (len(curve) and ((given >= 0) & (given < np.inf)).all()):
        raise ValueError("its figures are not all finite and 0 or more")
    return Score(**numbers, curve=curve)  # type: ignore[arg-type]


def evaluate(
    map: Map,
    robots: Sequence[Robot],
    paths: Sequence[ArrayLike],
    *,
    turns: Sequence[Sequence[Sequence[float]]] = (),
    seen: Sequence[ArrayLike] = (),
    margin: float = 0.0,
) -> Score:
    """Score any `paths`, one a robot, with rows of (x, y), (x, y, time) or (x, y, time, yaw).

    Paths without times are driven at each robot's speed and turn rate, with its `turns`. Without
    a yaw, a robot faces the way it moves. `seen` holds the paths of an earlier search. With a
    plan's `margin`, the gaps that were too narrow for that plan are so here too.
    """
    require_team(robots)
    if len(paths) != len(robots):
        raise InputError(f"there are {len(paths)} paths for {len(robots)} robots; give one each")
    if turns and len(turns) != len(robots):
        raise InputError(f"there are turns for {len(turns)} of {len(robots)} robots; give all")
    trajectories, geometries = [], []
    for robot, path, own in zip(robots, paths, turns or [()] * len(robots), strict=True):
        points = as_path(path)
        checked, stretches = (
            as_turns(own, len(points)),
            believed_stretches(points, robot.speed, robot.name),
        )
        trajectories += [
            SensorTrajectory(robot.sensor, trajectory_of(robot, it, checked)) for it in stretches
        ]
        x, y = stretches[0][0, :2]
        geometries.append(robot.geometry(margin)._replace(start=(x, y)))
    earlier = earlier_trajectories(robots, earlier_paths(seen, robots))
    return score_trajectories(TeamSpace(map, geometries, forgiving=True), trajectories, earlier)


def score_trajectories(
    team_space: TeamSpace,
    trajectories: Sequence[SensorTrajectory],
    earlier: Sequence[SensorTrajectory] = (),
) -> Score:
    """Score a search that follows an `earlier` one."""
    walls, samples = team_space.map.walls, scoring_samples(team_space)
    before = missed_by(walls, samples, earlier)
    seen_at, detected, after = detections_of(walls, samples, trajectories, before)
    totals, wanted = np.r_[0, detected.cumsum()], before.sum() or 1.0
    makespan = max(float(sensor_trajectory.trajectory[-1, 0]) for sensor_trajectory in trajectories)
    moments = np.linspace(0, makespan, _CURVE_POINTS)
    fractions = totals[np.searchsorted(seen_at, moments + 1e-9, side="right")] / wanted
    ranks = np.searchsorted(totals[1:], np.multiply((0.5, 0.9, 0.99), wanted), side="right")
    times = [float(seen_at[rank]) if rank < len(seen_at) else None for rank in ranks]
    areas, coverage = areas_of(team_space), float(1 - after.sum() / len(samples))
    seen_fraction = coverage
    if team_space.map.prior is not None:
        points = spread_over(team_space.map.free)
        points = points[is_searchable(team_space, points)]
        seen = 1 - missed_by(walls, points, [*earlier, *trajectories])
        seen_fraction = float(seen.sum() / max(len(points), 1))
    return Score(
        expected_time=float((seen_at * detected).sum() / totals[-1]) if totals[-1] else 0.0,
        coverage=coverage,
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
