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
from graph_builder.space import Space
from graph_builder.walls import Walls
from mgsp_planner.team import Robot, require_team
from mgsp_planner.tracks import as_path, looks_along, track_of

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
    return Score(**numbers, curve=curve)  # type: ignore[arg-type]


def evaluate(
    map: Map, robots: Sequence[Robot], paths: Sequence[ArrayLike], *, seen: Sequence[ArrayLike] = ()
) -> Score:
    """Score any `paths`, one a robot, with rows of (x, y) or of (x, y, time).

    Paths without times are driven at each robot's speed and turn rate. `seen` holds the paths of
    an earlier search.
    """
    require_team(robots)
    if len(paths) != len(robots):
        raise InputError(f"there are {len(paths)} paths for {len(robots)} robots; give one each")
    tracks = [track_of(robot, path) for robot, path in zip(robots, paths, strict=True)]
    space = Space(
        map, robots[0].radius, np.array([track[0, 1:] for track in tracks]), forgiving=True
    )
    earlier = [as_path(path)[:, :2] for path in seen]
    return score_tracks(space, tracks, robots[0].sensor_range, earlier)


def score_tracks(
    space: Space, tracks: Sequence[Floats], sensor_range: float, seen: Sequence[Floats] = ()
) -> Score:
    """Score robots that follow `tracks`, each an array with rows of (time, x, y)."""
    walls, samples = space.map.walls, space.sample_searchable(sensor_range, _SAMPLES, _SEED)
    wanted = samples[~already_seen(walls, samples, seen, sensor_range)]
    seen_at = np.sort(detection_times(walls, wanted, tracks, sensor_range))
    found = seen_at[np.isfinite(seen_at)]
    makespan = max(float(track[-1, 0]) for track in tracks)
    moments = np.linspace(0, makespan, _CURVE_POINTS)
    shares = np.searchsorted(found, moments + 1e-9, side="right") / max(len(wanted), 1)
    ranks = [int(share * len(wanted)) for share in (0.5, 0.9, 0.99)]
    times = [float(found[rank]) if rank < len(found) else None for rank in ranks]
    return Score(
        expected_time=float(found.mean()) if len(found) else 0.0,
        coverage=1 - (len(wanted) - len(found)) / len(samples),
        makespan=makespan,
        searchable_area=space.searchable_area(sensor_range),
        time_to_50=times[0],
        time_to_90=times[1],
        time_to_99=times[2],
        curve=np.column_stack([moments, shares]),
    )


def unseen_places(space: Space, paths: Sequence[Floats], sensor_range: float) -> Floats:
    """Return the sampled places of the object that are not in sight from any of the `paths`."""
    samples = space.sample_searchable(sensor_range, _SAMPLES, _SEED)
    return samples[~already_seen(space.map.walls, samples, paths, sensor_range)]


def already_seen(
    walls: Walls, targets: Floats, paths: Sequence[Floats], sensor_range: float
) -> Flags:
    """Tell for each target whether it is in sight from one of the `paths`."""
    tracks = [np.column_stack([np.zeros(len(path)), path]) for path in paths]
    return np.isfinite(detection_times(walls, targets, tracks, sensor_range))


def detection_times(
    walls: Walls, targets: Floats, tracks: Sequence[Floats], sensor_range: float
) -> Floats:
    """Return when each target is first seen from one of the `tracks`, or infinity."""
    looks = np.vstack([np.empty((0, 3)), *(looks_along(track, sensor_range) for track in tracks)])
    return first_seen(walls, targets, looks[:, 1:], looks[:, 0], sensor_range)
