"""Runs the `auto` and `greedy` methods, from a team roadmap to each robot's path."""

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import core_count
from mgsp_base.errors import InputError
from mgsp_base.pose import point_text
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress
from mgsp_planner.model.detections import already_seen, detections_of, may_miss
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.route import Route
from mgsp_planner.model.settings import Settings
from mgsp_planner.model.trajectory import RoutePath, SensorTrajectory, drive
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.population import Population, Schedule
from mgsp_planner.optimisation.rng import Rng
from mgsp_planner.search.aims import Aim, MissAim, SureAim
from mgsp_planner.search.departures import busiest_first
from mgsp_planner.search.feasibility import too_far
from mgsp_planner.search.greedy import LARGE_ROADMAP
from mgsp_planner.search.kernels.roadmap_arrays import roadmap_arrays
from mgsp_planner.search.kernels.waypoint_plan import NodeRoutes
from mgsp_planner.search.optimiser import PlanOptimiser
from mgsp_planner.search.own_planner import first_routes
from mgsp_planner.search.reordering import reorder
from mgsp_planner.search.robot_start import RobotStart
from mgsp_planner.search.top_up import further_visits
from mgsp_planner.search.waypoints import sparse_waypoints

# The greedy baseline is the best of these. The default method has time for the first two.
# On a large map it keeps to the first, which makes far fewer waypoints to reorder.
_EXPONENTS = (1.0, 1.5, 2.0)
# Work is counted in sightings merged. An iteration takes about a tenth of a second of one core.
_ITERATION = 40_000_000
_DEFAULT_ITERATIONS = 100
# The work for each waypoint beyond which a plan gains more from a larger population.
_AMPLE = 3_000_000
# Above this temperature, a plan may leave small patches unseen: if its aim is lenient, or if it has
# too many waypoints for annealing to get far otherwise.
_LENIENT_ABOVE, _MOST_STRICT = 0.007, 500
# A plan sees more of the samples that it was fitted to than of any others. So it aims this much
# above the coverage on those, and is then topped up to a little above it on fresh ones.
FITTED_EXCESS, _FRESH_EXCESS = 0.002, 0.0005
# With misses, that little is at most this fraction of what may be left.
_EXCESS_WITH_MISSES = 0.1
_FRESH_SAMPLES, _FRESH_SEED = 60_000, 1
_TOP_UPS = 8
# A plan that falls short by this fraction has run out of range, and cannot be topped up.
_OUT_OF_RANGE = 0.02


def plan_routes(
    problem: SearchProblem, team_roadmap: TeamRoadmap, on_progress: OnProgress
) -> list[Route]:
    """Return a route for each robot."""
    team_space, routes = team_roadmap.team_space, []
    if (planner := problem.settings.own_planner()) is None:
        planned = _plan_paths(problem, team_roadmap, on_progress)
    else:
        planned = first_routes(planner, problem, team_roadmap)
    on_progress(Progress("Choosing waypoints", 0.0))
    for number, (robot, (path, turns, _)) in enumerate(zip(problem.robots, planned, strict=True)):
        required = {*robot.checkpoints, *(tuple(path[turn.waypoint]) for turn in turns)}
        margin = team_roadmap.roadmaps[team_space.layers[number]].margin
        waypoints = sparse_waypoints(team_space.space_of(number), path, margin, required)
        routes.append(
            Route.along(robot, waypoints, RoutePath(path, turns), is_timed=problem.has_misses)
        )
    return routes


def _plan_paths(
    problem: SearchProblem, team_roadmap: TeamRoadmap, on_progress: OnProgress
) -> list[RoutePath]:
    """Optimise on the roadmap's samples, and then top up the coverage on fresh ones."""
    robots, settings, earlier = problem.robots, problem.settings, problem.earlier_trajectories()
    team_space, arrays = team_roadmap.team_space, roadmap_arrays(team_roadmap)
    walls, starts, sensors = team_space.map.walls, [], []
    for number, (robot, geometry) in enumerate(zip(robots, team_space.geometries, strict=False)):
        starts.append(RobotStart.fresh(robot, team_roadmap.start_of(number)))
        sensors.append(robot.sensor._replace(range=geometry.sensor_range))
    fresh = team_space.sample_searchable(_FRESH_SAMPLES, _FRESH_SEED)
    before, left = detections_of(walls, fresh, earlier).exposure, 1 - settings.coverage
    aim: Aim
    if any(sensor.may_miss for sensor in sensors) or may_miss(earlier):
        spare = (left - min(_FRESH_EXCESS, _EXCESS_WITH_MISSES * left)) * len(fresh)
        fraction = 1 - spare / max(before.missed.sum(), spare)
        aim = MissAim(team_roadmap, starts, fresh, before, fraction)
    else:
        spare = int(max(left - _FRESH_EXCESS, 0) * len(fresh))
        # The aim knows what all-round sensors see from their starts.
        ahead = [
            SensorTrajectory(sensor, np.array([(0, *robot.start)]))
            for robot, sensor in zip(robots, sensors, strict=True)
            if not sensor.is_all_round
        ]
        seen = already_seen(walls, team_roadmap.samples, [*earlier, *ahead])
        aim = SureAim(team_roadmap, starts, seen, settings.coverage + FITTED_EXCESS)
    optimiser = PlanOptimiser(aim, arrays)
    _require_every_checkpoint(optimiser, robots)

    routes = optimise(optimiser, settings, on_progress)
    routes, state = optimiser.settled(routes)
    in_range = aim.shortfall(state.seen) <= _OUT_OF_RANGE * len(aim.team_roadmap.samples)
    for _ in range(_TOP_UPS * in_range):
        route_paths = optimiser.route_paths(routes, home=False)
        trajectories = [
            SensorTrajectory(sensor, drive(robot, route_path.path, route_path.turns))
            for robot, sensor, route_path in zip(robots, sensors, route_paths, strict=True)
        ]
        further = further_visits(optimiser, state, trajectories, fresh, before, spare)
        if not any(further):
            break
        routes = [route + more for route, more in zip(routes, further, strict=True)]
    paths = optimiser.route_paths(routes, home=True)
    return [paths[index] for index in busiest_first(robots, optimiser.gains(routes))]


def _require_every_checkpoint(optimiser: PlanOptimiser, robots: Sequence[Robot]) -> None:
    for number, robot in enumerate(robots):
        kept = len(optimiser.constraints.checkpoints_of(number))
        if kept == len(robot.checkpoints):
            continue
        if math.isfinite(robot.range_limit):
            raise too_far(robot, "more than that when it keeps its margin")
        x, y = robot.checkpoints[kept]
        raise InputError(
            f"checkpoint {kept + 1} of {robot.name}, at {point_text((x, y))}, is out of its reach; "
            "move it"
        )


def optimise(
    optimiser: PlanOptimiser,
    settings: Settings,
    on_progress: OnProgress = ignore_progress,
    earlier: NodeRoutes | None = None,
) -> NodeRoutes:
    """Return each robot's visits. What is left of an `earlier` plan is one of the first tries."""
    idle = optimiser.idle()
    if not optimiser.aim.missing:
        return optimiser.constraints.conform(idle)
    optimiser.load_kernels(annealing=settings.method == "auto")
    countdown = Countdown(settings.time_limit)
    annealer = _PlanAnnealer(optimiser, countdown)
    on_progress(Progress("Planning", 0.0))
    with ThreadPoolExecutor(core_count()) as pool:
        is_large = len(optimiser.team_roadmap.places) > LARGE_ROADMAP
        exponents = _EXPONENTS if settings.method == "greedy" else _EXPONENTS[: 2 - is_large]
        beginnings = [earlier or idle] + [idle] * (len(exponents) - 1)
        # Each thread keeps a store of legs, so a single plan is made in this one.
        each: Callable[..., Iterable[NodeRoutes]] = pool.map if len(exponents) > 1 else map
        starts = list(each(optimiser.complete, beginnings, exponents))
        optimiser.calibrate(starts[0])
        annealer.waypoints = sum(map(len, starts[0]))
        if settings.method == "auto":
            starts = list(each(partial(annealer.better_ordered, seed=settings.seed), starts))
    best = min(starts, key=optimiser.cost)
    if settings.method == "greedy":
        return best
    iterations = settings.iterations
    if iterations is None and math.isinf(countdown.seconds_left()):
        iterations = _DEFAULT_ITERATIONS
    population = Population(
        annealer,
        _schedule(sum(map(len, best))),
        work=math.inf if iterations is None else iterations * _ITERATION,
        countdown=countdown,
        seed=settings.seed,
        threads=core_count(),
    )
    return population.improve(
        optimiser.cost(best),
        best,
        lambda done, cost: on_progress(Progress("Planning", done, cost)),
        initial=starts * (1 + is_large),
    )


def _schedule(waypoints: int) -> Schedule:
    ample = _AMPLE * max(waypoints, 20)
    return Schedule(
        hot=0.05,
        cold=0.004,
        rejoin=0.015,
        first_round=ample,
        longest_round=16 * ample,
        ample=ample,
        slice=1_000_000,
        patience=3,
    )


class _PlanAnnealer:
    """The population's `Annealer` for search plans."""

    def __init__(self, optimiser: PlanOptimiser, countdown: Countdown) -> None:
        self._optimiser = optimiser
        self._team_roadmap = optimiser.team_roadmap
        self._countdown = countdown
        # How many the first greedy plan has.
        self.waypoints = 0

    def better_ordered(self, routes: NodeRoutes, seed: int) -> NodeRoutes:
        """Return a greedy plan or the mGSP solver's order of it, whichever measures better."""
        if not self._countdown.running():
            return routes
        limit = self._countdown.seconds_left() / 4 + 1e-3
        reordered = reorder(self._optimiser.recorded(routes), self._team_roadmap, seed, limit)
        return min(routes, self._optimiser.complete(reordered), key=self._optimiser.cost)

    def start(self, rng: Rng) -> NodeRoutes:
        # Greedy plans would always find the same large-scale order, so some robots set off
        # anywhere.
        random, parts = np.random.default_rng(rng), self._team_roadmap.parts
        routes, is_large = self._optimiser.idle(), len(parts) > LARGE_ROADMAP
        if not self._countdown.running():
            return routes
        for route in routes:
            if random.random() < 0.5:
                route.append(int(random.choice(np.flatnonzero(parts == parts[route[0]]))))
        routes = self._optimiser.complete(routes, random.uniform(0.8, 1.0 if is_large else 1.8))
        return self.better_ordered(routes, int(random.integers(2**32)))

    def cool(
        self, state: NodeRoutes, temperatures: Sequence[float], work: int, rng: Rng
    ) -> tuple[float, NodeRoutes]:
        if not self._countdown.running():
            return math.inf, state
        may_be_lenient = self._optimiser.aim.is_lenient or self.waypoints > _MOST_STRICT
        lenient = may_be_lenient and temperatures[0] > _LENIENT_ABOVE
        if not lenient:
            state = self._optimiser.complete(state)
        costs, routes = self._optimiser.anneal(
            state, temperatures, work, rng, self._countdown, lenient=lenient
        )
        settled = costs[len(costs) // 3 :]
        return sum(settled) / len(settled), routes

    def finish(self, state: NodeRoutes) -> tuple[float, NodeRoutes]:
        state = self._optimiser.complete(state)
        return self._optimiser.cost(state), state
