"""Worlds that differ from their maps, and how runs in them are scored."""

import importlib
import sys
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

import mgsp
from benchmarks.referee import load_referee
from benchmarks.sites import Site
from mgsp_planner.model.score import expected_time_of_first

_FURNISHED_SHARE, _KEPT_CLEAR = 0.04, 2.5


class Judgement(NamedTuple):
    """Mean detection times: of all that is seen, and of the earliest 95%."""

    expected_time: float
    e95: float
    coverage: float
    touches: bool


def furnished(map: mgsp.Map, starts: Sequence[Sequence[float]], seed: int) -> mgsp.Map:
    """Return `map` with turned boxes of 0.3 to 1.5 m on 4% of its floor, away from the `starts`."""
    rng, free = np.random.default_rng(seed), map.free
    low, high = np.reshape(free.bounds, (2, 2))
    for centre in rng.uniform(low, high, (5000, 2)):
        if free.area < (1 - _FURNISHED_SHARE) * map.free.area:
            break
        if np.hypot(*(np.array(starts)[:, :2] - centre).T).min() > _KEPT_CLEAR:
            half = rng.uniform(0.15, 0.75, 2)
            box = shapely.box(*centre - half, *centre + half)
            free -= shapely.affinity.rotate(box, rng.uniform(0, 180))
    return mgsp.Map(free)


def furnished_file(site: Site, data: Path | None, seed: int) -> Path:
    """Write a furnished world of the `site`: by the referee's own tool, if there is one."""
    file = Path(_scratch().name, f"{site.name}-{seed}")
    if referee := load_referee(data):
        sys.path.append(str(Path(referee.__file__).parent))
        furnish = importlib.import_module("furnish").furnish
        return furnish(site.file, file.with_suffix(".yaml"), site.start, seed=seed)
    file.with_suffix(".wkt").write_text(
        furnished(mgsp.read_map(site.file), [site.start], seed).free.wkt
    )
    return file.with_suffix(".wkt")


def judge(site: Site, world: Path, tracks: Sequence[np.ndarray], data: Path | None) -> Judgement:
    """Score rows of time, x, y and yaw on the true `world`: by the referee, if there is one."""
    paths, robot = [track[:, [1, 2, 0]] for track in tracks], site.team()[0]
    if referee := load_referee(data):
        grid = referee.Grid(world)
        score = referee.score(grid, paths, robot.radius, robot.speed, site.sensor_range, timed=True)
        touches = score["clearance"] < robot.radius - 1e-6
        return Judgement(score["expected_time"], score["e95"], score["coverage"], touches)
    map = mgsp.read_map(world)
    own = mgsp.evaluate(map, site.team(), paths)
    lines = [shapely.LineString(path[[0, *range(len(path))], :2]) for path in paths]
    touches = shapely.distance(map.free.boundary, lines).min() < robot.radius - 1e-6
    return Judgement(
        own.expected_time, expected_time_of_first(0.95, own.curve), own.coverage, touches
    )


@cache
def _scratch() -> tempfile.TemporaryDirectory:
    return tempfile.TemporaryDirectory(prefix="mgsp-")
