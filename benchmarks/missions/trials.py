"""Seeded missions with random faults, and their judgement by the referee and by plain geometry."""

import cmath
import math
import random
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy import ndimage
from shapely.ops import nearest_points

import mgsp
from benchmarks.referee import load_referee
from benchmarks.scans.worlds import furnished, polygon_file
from benchmarks.sites import Site
from graph_builder.geometry.sensors import Sensor
from graph_builder.graphs.areas import is_searchable
from graph_builder.graphs.configuration_space import ConfigurationSpace, inflate_walls
from graph_builder.graphs.team_space import RobotGeometry, TeamSpace
from mgsp_planner.model.detections import already_seen
from mgsp_planner.model.score import scoring_samples
from mgsp_planner.model.settings import MissionSettings
from mgsp_planner.model.trajectory import SensorTrajectory
from search_sim.embedded.faults import HABITS, PoseFault
from search_sim.embedded.simulation import Setup, Simulation

RADIUS = mgsp.Robot.radius
# A mission that takes this many times its plan's makespan, and so many seconds more, hangs.
_OVERRUN, _GRACE = 40, 2000
# The referee draws the map's cells and 20,000 points of its own, so it differs by about this.
COVERAGE_TOLERANCE = 0.003
# Scans take narrow slots for closed, so a search that asks for 0.995 must see 0.99 of the world.
_SCANNED_TOLERANCE = 0.005
# Metres that a robot must be able to keep from walls, and from what has come into its way.
_WALL_ROOM, _OBSTACLE_ROOM = 0.1, 0.4
# Scans place a wall to within a cell to either side, beyond the pose's error.
_SCANNED_ROOM = 0.1
# Metres. No robot is expected to go and look through a narrower slot than this with scans.
_NARROWEST_SLOT = 0.3
_SAFE_DISTANCE = 2 * RADIUS + MissionSettings.gap
_MIN_PASSAGE = mgsp.Robot(name="any", start=(0, 0)).geometry(mgsp.Settings.margin).min_passage


@dataclass
class Trial:
    """One mission as it went. Without a `run`, it did not end."""

    site: Site
    plan: mgsp.Plan
    faults: mgsp.Faults
    object_at: tuple[float, float] | None
    run: mgsp.Run | None
    world: mgsp.Map
    flaws: list[str] = field(default_factory=list)
    separation: float = math.inf
    coverage: float = math.nan

    @property
    def has_scans(self) -> bool:
        """Whether the world differs from the map, so that the robots have lidars."""
        return self.world is not self.plan.map

    @property
    def least_coverage(self) -> float:
        """What an `exhausted` search must truly have seen."""
        tolerance = _SCANNED_TOLERANCE if self.has_scans else COVERAGE_TOLERANCE
        return self.plan.asked_coverage - tolerance


def carry_out(site: Site, seed: int, *, with_scans: bool = False) -> Trial:
    """Run the mission of this `seed`. Every other one has an object, and searches until then.

    `with_scans`, the world is furnished and has people, and in half the missions there is no map.
    """
    rng, map = random.Random(seed), _read_map(site.file)
    space = ConfigurationSpace(map, RADIUS + _WALL_ROOM, [site.start], forgiving=True)
    team = _team(site, space, rng)
    world = furnished(map, [it.start for it in team], seed) if with_scans else map
    object_at = None
    if rng.random() < 0.5:
        passable = ConfigurationSpace(world, RADIUS, [site.start], min_passage=_MIN_PASSAGE)
        places = passable.sample_searchable(site.sensor_range, 500, seed)
        object_at = tuple(rng.choice(places.tolist()))
    coverage = 1.0 if object_at else mgsp.Settings.coverage
    plan = mgsp.plan_search(map, team, mgsp.Settings(iterations=1, seed=seed, coverage=coverage))
    faults = _faults(plan, rng)
    setup = Setup(object_at, faults, seed, iterations=1)
    if with_scans:
        faults = replace(faults, people=rng.randint(1, 5))
        setup = setup._replace(faults=faults, world=world)
    if with_scans and rng.random() < 0.5:
        simulation = Simulation.without_map(team, mgsp.Settings(coverage=coverage), setup)
    else:
        simulation = Simulation.of_plan(plan, setup)
    deadline = _OVERRUN * plan.makespan + _GRACE
    while simulation.mission.outcome is None and simulation.world.time < deadline:
        simulation.step()
    run = simulation.mission.outcome and simulation.run()
    trial = Trial(site, plan, faults, object_at, run, world)
    if run is None or ("plan after plan" in run.reason and _could_see_more(run, faults, world)):
        trial.flaws.append("deadlock")
    else:
        trial.separation, trial.coverage = (
            least_separation(run, _SAFE_DISTANCE),
            run.claimed_coverage,
        )
        if least_separation(run) < 2 * RADIUS or _touches_an_obstacle(run, faults):
            trial.flaws.append("contact")
    return trial


def score_true_paths(trial: Trial) -> None:
    """Without the referee, check an `exhausted` against where the robots truly were."""
    if (run := trial.run) is None or run.outcome.value != "exhausted":
        return
    robots, paths = [it.robot for it in run.plan.routes], [it[:, 1:3] for it in run.tracks.values()]
    trial.coverage = mgsp.evaluate(trial.world, robots, paths, margin=run.plan.margin).coverage
    if trial.coverage < trial.least_coverage:
        trial.flaws.append("false exhausted")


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


def consult_referee(trial: Trial, data: Path) -> None:
    """Add the flaws that the referee finds in the driven paths, and take its coverage."""
    run, reach = trial.run, trial.site.sensor_range
    if run is None:
        return
    referee, paths = load_referee(data), [trajectory[:, 1:3] for trajectory in run.tracks.values()]
    if trial.has_scans:
        grid = referee.Grid(polygon_file(trial.world))
        targets = _searchable(data, grid, reach, [path[0] for path in paths])
    else:
        grid, targets = _grid(data, trial.site.file), _targets(data, trial.site)
    score = referee.score(grid, paths, RADIUS, 0.5, reach, targets)
    trial.coverage = score["coverage"]
    if score["clearance"] < RADIUS - 1e-6:
        trial.flaws.append("contact")
    least = trial.least_coverage
    if run.outcome.value == "exhausted" and score["coverage"] < least:
        trial.flaws.append("false exhausted")
    if run.outcome.value == "found":
        return
    viewpoints, sight = _still_reachable(trial, grid), grid.free
    if trial.has_scans:
        away = ndimage.distance_transform_edt(grid.clearance < _NARROWEST_SLOT / 2) * grid.res
        sight = sight & (away <= _NARROWEST_SLOT / 2)

    def seen(free: np.ndarray, places: np.ndarray, points: np.ndarray, metres: float) -> np.ndarray:
        times = referee.first_seen(free, points, places, np.zeros(len(places)), metres / grid.res)
        return times == 0

    def can_be_seen(points: np.ndarray) -> np.ndarray:
        return seen(sight, viewpoints, points, reach - 2 * trial.faults.pose_noise)

    if trial.object_at and can_be_seen(grid.to_cells([trial.object_at]))[0]:
        trial.flaws.append("missed object")
    if run.outcome.value == "incomplete":
        driven = grid.to_cells(np.vstack([_every_few_centimetres(path) for path in paths]))
        left = targets[~seen(grid.free, driven, targets, reach)]
        if can_be_seen(left).sum() / len(targets) > 1 - least:
            trial.flaws.append("gave up")


def _team(site: Site, space: ConfigurationSpace, rng: random.Random) -> list[mgsp.Robot]:
    """Return 2 to 8 robots, at one start or spread over the map."""
    count = rng.randint(2, 8)
    starts = [site.start] * count
    if rng.random() < 0.5:
        places = space.sample_searchable(1e-3 + site.sensor_range, 300, rng.randrange(2**32))
        starts = starts[:1]
        for place in rng.sample(places.tolist(), len(places)):
            place = tuple(space.nearest_drivable(place).tolist())
            if len(starts) < count and all(math.dist(place, start) > 1 for start in starts):
                starts.append(place)
    return [
        mgsp.Robot(
            name=f"robot{number}",
            start=(*start, rng.uniform(-math.pi, math.pi)),
            sensor_range=site.sensor_range,
        )
        for number, start in enumerate(starts, 1)
    ]


def _faults(plan: mgsp.Plan, rng: random.Random) -> mgsp.Faults:
    """Return faults that spare one robot."""
    robots = [route.robot for route in plan.routes]
    struck: dict[str, dict[str, Any]] = {"fail": {}, "silent": {}, "stuck": {}, "slow": {}}
    wrong_poses: dict[str, list[PoseFault]] = {"jumps": [], "drifts": []}
    for robot in rng.sample(robots, len(robots) - 1):
        start = rng.choice([0, *[rng.uniform(0, 2 * plan.expected_time)] * 7])
        span = start, start + rng.choice([rng.uniform(1, 60)] * 3 + [math.inf])
        kind = rng.choice(["fail", "fail", "silent", "stuck", "slow", "jumps", "drifts", None])
        if kind in wrong_poses:
            wrong_poses[kind].append(_wrong_pose(robot.name, kind, plan, rng))
        elif kind is not None:
            struck[kind][robot.name] = {"fail": start, "slow": rng.uniform(0.15, 0.6)}.get(
                kind, span
            )
    driven = np.vstack([_every_few_centimetres(route.path) for route in plan.routes]).tolist()
    obstacles = [(*rng.choice(driven), rng.uniform(0.15, 0.7)) for _ in range(rng.randint(0, 3))]
    return mgsp.Faults(
        **struck,
        **wrong_poses,
        pose_noise=rng.choice([0, rng.uniform(0.02, 0.08)]),
        obstacles=[
            disc
            for disc in obstacles
            if all(math.dist(disc[:2], robot.start[:2]) > disc[2] + 0.5 for robot in robots)
        ],
        habits=[habit for habit in HABITS if rng.random() < 0.35],
    )


def _wrong_pose(name: str, kind: str, plan: mgsp.Plan, rng: random.Random) -> PoseFault:
    """Return a fault that is over before the search can be, or no planner could know of it."""
    until = rng.uniform(0.2, 1) * plan.time_to_90
    if kind == "drifts":
        start, metres = rng.uniform(0, 0.8) * until, rng.uniform(0.2, 1.5)
    else:
        seconds = rng.choice([rng.uniform(0.1, 3), rng.uniform(3, 40)])
        start, metres = max(until - seconds, 0), rng.uniform(0.5, 10)
    shift = cmath.rect(metres, rng.uniform(-math.pi, math.pi))
    return name, start, until, shift.real, shift.imag


def _could_see_more(run: mgsp.Run, faults: mgsp.Faults, map: mgsp.Map) -> bool:
    """Tell whether a robot without a lasting fault has a way to see more than may stay unseen."""
    reach = run.plan.routes[0].robot.sensor_range
    ends = {name: trajectory[-1, 1:3] for name, trajectory in run.tracks.items()}
    out = _out_for_good(run, faults)
    discs = [*faults.obstacles, *((*ends[name], RADIUS) for name in out)]
    closed = shapely.union_all(
        [shapely.Point(x, y).buffer(size + _WALL_ROOM) for x, y, size in discs]
    )
    blocked = mgsp.Map(map.free, keep_out=closed)
    geometry = RobotGeometry((0, 0), RADIUS + _WALL_ROOM, reach - 2 * faults.pose_noise)
    roomy = inflate_walls(blocked, geometry.radius)
    starts = [nearest_points(roomy, shapely.Point(ends[name]))[0] for name in ends.keys() - out]
    team_space = TeamSpace(
        blocked, [geometry._replace(start=(it.x, it.y)) for it in starts], forgiving=True
    )
    samples = scoring_samples(replace(run.plan.problem, map=map).team_space(forgiving=True))
    driven = [SensorTrajectory(Sensor(reach), it) for it in run.tracks.values()]
    left = samples[~already_seen(map.walls, samples, driven)]
    allowed = 1 - run.plan.asked_coverage + COVERAGE_TOLERANCE
    return bool(is_searchable(team_space, left).sum() > allowed * len(samples))


def _out_for_good(run: mgsp.Run, faults: mgsp.Faults) -> set[str]:
    spans = [*faults.silent.items(), *faults.stuck.items()]
    return {*faults.fail, *(name for name, (_, until) in spans if until > run.time)}


def _touches_an_obstacle(run: mgsp.Run, faults: mgsp.Faults) -> bool:
    driven = np.vstack(
        [_every_few_centimetres(trajectory[:, 1:3]) for trajectory in run.tracks.values()]
    )
    return any(
        np.hypot(*(driven - (x, y)).T).min() < radius + RADIUS - 1e-6
        for x, y, radius in faults.obstacles
    )


def _still_reachable(trial: Trial, grid: Any) -> np.ndarray:
    """Return the cells that a robot without a lasting fault can get to, with some room."""
    faults, ends = (
        trial.faults,
        {name: trajectory[-1, 1:3] for name, trajectory in trial.run.tracks.items()},
    )
    out = _out_for_good(trial.run, faults)
    discs = [*faults.obstacles, *((*ends[name], RADIUS) for name in out)]
    rows, columns = np.indices(grid.free.shape) + 0.5
    room = _WALL_ROOM + (_SCANNED_ROOM + faults.pose_noise) * trial.has_scans
    roomy, fits = grid.clearance >= RADIUS + room, grid.clearance >= RADIUS - grid.res
    for x, y, radius in discs:
        column, row = grid.to_cells([(x, y)])[0]
        away = np.hypot(columns - column, rows - row) * grid.res - radius - RADIUS
        roomy &= away >= _OBSTACLE_ROOM + 2 * faults.pose_noise
        fits &= away >= -grid.res
    starts = np.zeros_like(roomy)
    for name in ends.keys() - out:
        column, row = grid.to_cells([ends[name]])[0].astype(int)
        starts[row, column] = True
    # A robot may stand where there is less room, a little way from where there is enough.
    starts = ndimage.binary_dilation(starts, iterations=round(0.4 / grid.res), mask=fits)
    reached = ndimage.binary_propagation(starts & roomy, mask=roomy)
    chosen = ~ndimage.binary_erosion(reached) | (
        (rows.astype(int) % 4 == 0) & (columns.astype(int) % 4 == 0)
    )
    return np.argwhere(reached & chosen)[:, ::-1] + 0.5


def _every_few_centimetres(path: np.ndarray) -> np.ndarray:
    along = np.r_[0, np.hypot(*np.diff(path, axis=0).T).cumsum()]
    marks = np.unique(np.r_[np.arange(0, along[-1], 0.1), along])
    return np.column_stack([np.interp(marks, along, axis) for axis in path.T])


_read_map = cache(mgsp.read_map)


@cache
def _grid(data: Path, file: Path) -> Any:
    return load_referee(data).Grid(file)


@cache
def _targets(data: Path, site: Site) -> np.ndarray:
    return _searchable(data, _grid(data, site.file), site.sensor_range, [site.start])


def _searchable(data: Path, grid: Any, reach: float, starts: list[Any]) -> np.ndarray:
    return load_referee(data).searchable_points(grid, _MIN_PASSAGE / 2, reach, starts, 20_000)
