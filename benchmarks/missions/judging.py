"""Finds the flaws of a mission from the true tracks and world, with or without the referee."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.ops import nearest_points

import mgsp
from benchmarks.missions.trials import WITH_SCANS, Trial
from benchmarks.referee import load_referee
from benchmarks.sites import Site
from graph_builder.graphs.areas import is_searchable
from graph_builder.graphs.configuration_space import inflate_walls
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from mgsp_planner.model.score import scoring_samples

RADIUS = mgsp.Robot.radius
FLAWS = "contact", "no end", "false exhausted", "overclaimed", "gave up"
# A claim may be so far above the truth.
_EXCESS = 0.01
# The referee draws the map's cells and 20,000 points of its own, so it differs by about this.
COVERAGE_TOLERANCE = 0.003
# Scans take narrow slots for closed, so a search that asks for 0.995 must see 0.99 of the world.
_SCANNED_TOLERANCE = 0.005
# Metres that a robot must be able to keep from walls, and from what has come into its way.
_WALL_ROOM, _OBSTACLE_ROOM = 0.1, 0.4
# Scans place a wall to within a cell to either side, beyond the pose's error.
_SCANNED_ROOM = 0.1
_MIN_PASSAGE = mgsp.Robot(name="any", start=(0, 0)).geometry(mgsp.Settings.margin).min_passage


class Judgement(NamedTuple):
    """A mission's `flaws`, and its true `coverage`, above which its claim has an `excess`.

    A working robot `could_finish` it, or not.
    """

    flaws: list[str]
    coverage: float = math.nan
    excess: float = 0.0
    could_finish: bool = True


def judged(trial: Trial, data: Path | None = None) -> Judgement:
    """Return the judgement. Any referee beside the `data` scores the plain missions."""
    if (run := trial.run) is None:
        return Judgement(["no end"])
    coverage, outcome = run.coverage, run.outcome.value
    touches = least_separation(run) < 2 * RADIUS or _touches_anything(trial, run)
    if data and load_referee(data) and trial.kind == "plain":
        coverage = _by_the_referee(trial, run, data)
    tolerance = _SCANNED_TOLERANCE if trial.kind in WITH_SCANS else COVERAGE_TOLERANCE
    could_finish = outcome != "incomplete" or _could_finish(trial, run)
    # Nobody can know how large a building without a map is, until all of it is searched.
    is_a_claim = outcome == "exhausted" or (outcome == "incomplete" and run.had_map)
    excess = (run.claimed_coverage - coverage) * is_a_claim
    found = (
        touches,
        False,
        outcome == "exhausted" and coverage < trial.plan.asked_coverage - tolerance,
        excess > _EXCESS,
        outcome == "incomplete" and could_finish,
    )
    return Judgement(list(compress(FLAWS, found)), coverage, excess, could_finish)


def least_separation(run: mgsp.Run, parted_at: float = 2 * RADIUS) -> float:
    """Return how near two robots came when approaching, once they had stood so far apart."""
    times, least = np.arange(0, run.time + 0.02, 0.02), math.inf
    places = [
        np.interp(times, trajectory[:, 0], trajectory[:, 1] + 1j * trajectory[:, 2])
        for trajectory in run.tracks.values()
    ]
    for one, other in combinations(places, 2):
        apart = np.abs(one - other)
        parted = np.logical_or.accumulate(apart > parted_at)[:-1]
        least = min(least, apart[1:][parted & (np.diff(apart) < 0)].min(initial=math.inf))
    return least


def _by_the_referee(trial: Trial, run: mgsp.Run, data: Path) -> float:
    paths, site = [track[:, 1:3] for track in run.looking_tracks()], trial.site
    grid, targets = _grid_and_targets(data, site)
    return load_referee(data).score(grid, paths, RADIUS, 0.5, site.sensor_range, targets)[
        "coverage"
    ]


@cache
def _grid_and_targets(data: Path, site: Site) -> tuple[Any, np.ndarray]:
    referee = load_referee(data)
    grid, starts = referee.Grid(site.file), [site.start]
    return grid, referee.searchable_points(
        grid, _MIN_PASSAGE / 2, site.sensor_range, starts, 20_000
    )


def _could_finish(trial: Trial, run: mgsp.Run) -> bool:
    """Tell whether the robots without a lasting fault have roomy ways to see the rest."""
    faults, world = trial.faults, trial.world
    ends = {name: track[-1, 1:3] for name, track in run.tracks.items()}
    immobile, useless = _out_for_good(run, faults)
    room = _WALL_ROOM + _SCANNED_ROOM * (trial.kind in WITH_SCANS) + faults.pose_noise
    discs = [*faults.obstacles, *((*ends[name], RADIUS) for name in immobile)]
    closed = [
        shapely.Point(x, y).buffer(size + _OBSTACLE_ROOM + faults.pose_noise - _WALL_ROOM)
        for x, y, size in discs
    ]
    blocked = mgsp.Map(world.free, keep_out=shapely.union_all(closed) if closed else world.keep_out)
    roomy, reach = inflate_walls(blocked, RADIUS + room), trial.site.sensor_range
    starts = [
        nearest_points(roomy, shapely.Point(ends[name]))[0].coords[0]
        for name in ends.keys() - immobile - useless
        if shapely.dwithin(roomy, shapely.Point(ends[name]), _OBSTACLE_ROOM)
    ]
    if not starts:
        return False
    team = [RobotGeometry(start, RADIUS + room, reach - 2 * faults.pose_noise) for start in starts]
    samples = scoring_samples(replace(trial.plan.problem, map=world).team_space(forgiving=True))
    lost = ~is_searchable(TeamSpace(blocked, team, forgiving=True), samples)
    return bool(lost.mean() <= 1 - trial.plan.asked_coverage)


def _out_for_good(run: mgsp.Run, faults: mgsp.Faults) -> tuple[set[str], set[str]]:
    """Return the robots that cannot move at the end, and those whose looks are of no use."""
    spans = [*faults.silent.items(), *faults.stuck.items()]
    immobile = {*run.failed_at, *(name for name, (_, until) in spans if until > run.time)}
    lasting = {
        name for name, _, until, kind in faults.sensors if until > run.time and kind != "late"
    }
    return immobile, {*run.blind_at, *lasting}


def _touches_anything(trial: Trial, run: mgsp.Run) -> bool:
    paths = [track[[0, *range(len(track))], 1:3] for track in run.tracks.values()]
    driven = shapely.MultiLineString(paths)
    rooms = [driven.distance(shapely.Point(x, y)) - size for x, y, size in trial.faults.obstacles]
    return min([driven.distance(trial.world.free.boundary), *rooms]) < RADIUS - 1e-3
