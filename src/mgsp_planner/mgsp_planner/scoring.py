"""How good a search is, measured on sampled object positions."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graph_builder.errors import InputError
from graph_builder.kernels import Flags, Floats
from graph_builder.map import Map
from graph_builder.sight import first_seen
from graph_builder.territory import Territory
from graph_builder.walls import Walls
from mgsp_planner.team import Robot, require_team
from mgsp_planner.tracks import Sweep, as_path, as_turns, earlier_sweeps, looks_along, track_of
from robot_executor.protocol import Turn

_SAMPLES = 60_000
# No optimiser draws from this seed, so a score never rests on samples that a plan was fitted to.
_SEED = 2**40
_CURVE_POINTS = 201


@dataclass(frozen=True, eq=False)
class Score:
    """Times are in seconds and areas in m².

    `expected_time` is the mean time until the object is seen, given that it is seen at all.
    `coverage` is the probability that it is. `makespan` is when the last robot stops. `curve` has
    rows of a time and the probability that the object is seen by then, and a `time_to` is when that
    reaches so many per cent, or None if it never does.

    All of that is about the `searchable_area`. The rest of the free space is the
    `out_of_reach_area`, of which the `narrow_area` lies behind gaps narrower than `min_passage`.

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
    turns: Sequence[Sequence[Turn]] = (),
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
    sweeps, scouts = [], []
    for robot, path, own in zip(robots, paths, turns or [()] * len(robots), strict=True):
        points = as_path(path)
        sweeps.append(Sweep(robot.sensor, track_of(robot, points, as_turns(own, len(points)))))
        scouts.append(robot.scout(margin)._replace(start=(points[0, 0], points[0, 1])))
    earlier = earlier_sweeps([robot.sensor for robot in robots], [as_path(it) for it in seen])
    return score_sweeps(Territory(map, scouts, forgiving=True), sweeps, earlier)


def score_sweeps(
    territory: Territory, sweeps: Sequence[Sweep], earlier: Sequence[Sweep] = ()
) -> Score:
    """Score a search that follows an `earlier` one."""
    walls, samples = territory.map.walls, scoring_samples(territory)
    wanted = samples[~already_seen(walls, samples, earlier)]
    seen_at = np.sort(detection_times(walls, wanted, sweeps))
    found = seen_at[np.isfinite(seen_at)]
    makespan = max(float(sweep.track[-1, 0]) for sweep in sweeps)
    moments = np.linspace(0, makespan, _CURVE_POINTS)
    shares = np.searchsorted(found, moments + 1e-9, side="right") / max(len(wanted), 1)
    ranks = [int(share * len(wanted)) for share in (0.5, 0.9, 0.99)]
    times = [float(found[rank]) if rank < len(found) else None for rank in ranks]
    searchable = territory.searchable_area()
    return Score(
        expected_time=float(found.mean()) if len(found) else 0.0,
        coverage=1 - (len(wanted) - len(found)) / len(samples),
        makespan=makespan,
        searchable_area=searchable,
        time_to_50=times[0],
        time_to_90=times[1],
        time_to_99=times[2],
        curve=np.column_stack([moments, shares]),
        out_of_reach_area=max(territory.map.free.area - searchable, 0.0),
        narrow_area=territory.behind_narrow_gaps()[0],
    )


def expected_time_of_first(share: float, curve: Floats) -> float:
    """Return the mean time at which a `curve` finds an object that is in the first `share` seen."""
    times, shares = curve.T
    lacking = share - np.minimum(shares, share)
    # Where the curve crosses the share, only part of the step lies below it.
    below = (lacking[:-1] - lacking[1:]) / np.maximum(np.diff(shares), 1e-12)
    steps = np.diff(times) * np.where(lacking[1:] > 0, 1.0, below)
    return float(steps @ (lacking[:-1] + lacking[1:]) / 2 / share)


def scoring_samples(territory: Territory) -> Floats:
    """Return the equally likely places of the object that scores rest on."""
    return territory.sample_searchable(_SAMPLES, _SEED)


def already_seen(walls: Walls, targets: Floats, sweeps: Sequence[Sweep]) -> Flags:
    """Tell for each target whether one of the `sweeps` sees it."""
    return np.isfinite(detection_times(walls, targets, sweeps))


def detection_times(walls: Walls, targets: Floats, sweeps: Sequence[Sweep]) -> Floats:
    """Return when each target is first seen by one of the `sweeps`, or infinity."""
    seen_at = np.full(len(targets), np.inf)
    for sensor in {sweep.sensor for sweep in sweeps}:
        looks = np.vstack([looks_along(sweep) for sweep in sweeps if sweep.sensor == sensor])
        seen_at = np.fmin(seen_at, first_seen(walls, targets, looks[:, 1:], looks[:, 0], *sensor))
    return seen_at
