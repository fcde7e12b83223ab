"""Runs the `auto` and `greedy` methods, from an atlas to each robot's path."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from graph_builder.atlas import Atlas
from graph_builder.errors import InputError
from graph_builder.kernels import core_count
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.sight import Sensor
from mgsp_planner.countdown import Countdown
from mgsp_planner.detection.crew import Recruit
from mgsp_planner.detection.itinerary import Visits
from mgsp_planner.detection.reordering import reorder
from mgsp_planner.detection.terrain import survey
from mgsp_planner.detection.top_up import further_visits
from mgsp_planner.detection.workshop import Workshop
from mgsp_planner.dice import Dice
from mgsp_planner.feasibility import too_far
from mgsp_planner.population import Population, Schedule
from mgsp_planner.routing.auto import search as routing
from mgsp_planner.scoring import already_seen
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot
from mgsp_planner.tracks import Sweep, Walk, drive

# The greedy baseline is the best of these. The default method has time for the first two.
_EXPONENTS = (1.0, 1.5, 2.0)
# Work is counted in sightings merged. An iteration takes about a tenth of a second of one core.
_ITERATION = 40_000_000
_DEFAULT_ITERATIONS = 100
# The work for each waypoint beyond which a plan gains more from company than from further work.
_AMPLE = 3_000_000
# Above this temperature, plans may leave crumbs unseen.
_LENIENT_ABOVE = 0.007
# A plan sees more of the samples that it was fitted to than of any others. So it aims this much
# above the coverage on those, and is then topped up to a little above it on fresh ones.
FITTED_EXCESS, _FRESH_EXCESS = 0.002, 0.0005
_FRESH_SAMPLES, _FRESH_SEED = 60_000, 1
_TOP_UPS = 3
# A plan that falls short by this share has run out of range, and cannot be topped up.
_OUT_OF_RANGE = 0.02


def plan_walks(
    atlas: Atlas,
    robots: Sequence[Robot],
    settings: Settings,
    earlier: Sequence[Sweep],
    on_progress: OnProgress,
) -> list[Walk]:
    """Return each robot's path and turns. What the `earlier` sweeps saw is not looked for."""
    territory, terrain = atlas.territory, survey(atlas)
    walls, recruits, sensors = territory.map.walls, [], []
    for number, (robot, scout) in enumerate(zip(robots, territory.scouts, strict=False)):
        node = atlas.start_of(number)
        recruits.append(Recruit(robot, node, robot.start.yaw, robot.range_limit, robot.checkpoints))
        sensors.append(Sensor(scout.sensor_range, robot.field_of_view))
    # A workshop knows what all-round sensors see from their starts.
    ahead = [
        Sweep(sensor, np.array([(0, *robot.start)]))
        for robot, sensor in zip(robots, sensors, strict=True)
        if not sensor.is_all_round
    ]
    seen = already_seen(walls, atlas.samples, [*earlier, *ahead])
    workshop = Workshop(atlas, terrain, recruits, seen, settings.coverage + FITTED_EXCESS)
    _require_every_checkpoint(workshop, robots)
    fresh = territory.sample_searchable(_FRESH_SAMPLES, _FRESH_SEED)
    spare = int(max(1 - settings.coverage - _FRESH_EXCESS, 0) * len(fresh))
    fresh = fresh[~already_seen(walls, fresh, earlier)]

    routes = optimise(workshop, settings, on_progress)
    routes, standing = workshop.settled(routes)
    in_range = workshop.shortfall(standing) <= _OUT_OF_RANGE * len(atlas.samples)
    for _ in range(_TOP_UPS * in_range):
        walks = workshop.walks(routes, home=False)
        sweeps = [
            Sweep(sensor, drive(robot, *walk))
            for robot, sensor, walk in zip(robots, sensors, walks, strict=True)
        ]
        further = further_visits(atlas, terrain, standing, sweeps, fresh, spare)
        if not any(further):
            break
        routes = [route + more for route, more in zip(routes, further, strict=True)]
    return workshop.walks(routes, home=True)


def _require_every_checkpoint(workshop: Workshop, robots: Sequence[Robot]) -> None:
    for number, robot in enumerate(robots):
        kept = len(workshop.duties.pins_of(number))
        if kept == len(robot.checkpoints):
            continue
        if math.isfinite(robot.range_limit):
            raise too_far(robot, "more than that when it keeps its margin")
        x, y = robot.checkpoints[kept]
        raise InputError(
            f"checkpoint {kept + 1} of {robot.name}, at {x:g},{y:g}, is out of its reach; move it"
        )


def optimise(
    workshop: Workshop,
    settings: Settings,
    on_progress: OnProgress = ignore_progress,
    earlier: Visits | None = None,
) -> Visits:
    """Return each robot's visits. What is left of an `earlier` plan is one of the first tries."""
    idle = workshop.idle()
    if not workshop.missing:
        return workshop.duties.conform(idle)
    workshop.load_kernels(annealing=settings.method == "auto")
    if settings.method == "auto":
        routing.load_kernels()
    countdown = Countdown(settings.time_limit)
    annealer = _PlanAnnealer(workshop, countdown)
    on_progress(Progress("Planning", 0.0))
    with ThreadPoolExecutor(core_count()) as pool:
        exponents = _EXPONENTS if settings.method == "greedy" else _EXPONENTS[:2]
        beginnings = [earlier or idle] + [idle] * (len(exponents) - 1)
        starts = list(pool.map(workshop.complete, beginnings, exponents))
        workshop.calibrate(starts[0])
        if settings.method == "auto":
            starts = list(pool.map(partial(annealer.better_ordered, seed=settings.seed), starts))
    best = min(starts, key=workshop.cost)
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
        workshop.cost(best),
        best,
        lambda done, cost: on_progress(Progress("Planning", done, cost)),
        founders=starts,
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
    )


class _PlanAnnealer:
    """The population's `Annealer` for search plans."""

    def __init__(self, workshop: Workshop, countdown: Countdown) -> None:
        self._workshop = workshop
        self._atlas = workshop.atlas
        self._countdown = countdown

    def better_ordered(self, routes: Visits, seed: int) -> Visits:
        """Return a greedy plan or the mGSP solver's order of it, whichever measures better."""
        if not self._countdown.running():
            return routes
        limit = self._countdown.seconds_left() / 4 + 1e-3
        reordered = reorder(self._workshop.recorded(routes), self._atlas, seed, limit)
        return min(routes, self._workshop.complete(reordered), key=self._workshop.cost)

    def start(self, dice: Dice) -> Visits:
        # Greed alone would always find the same large-scale order, so some robots set off anywhere.
        random, parts = np.random.default_rng(dice), self._atlas.parts
        routes = self._workshop.idle()
        if not self._countdown.running():
            return routes
        for route in routes:
            if random.random() < 0.5:
                route.append(int(random.choice(np.flatnonzero(parts == parts[route[0]]))))
        routes = self._workshop.complete(routes, random.uniform(0.8, 1.8))
        return self.better_ordered(routes, int(random.integers(2**32)))

    def cool(
        self, state: Visits, temperatures: Sequence[float], work: int, dice: Dice
    ) -> tuple[float, Visits]:
        if not self._countdown.running():
            return math.inf, state
        lenient = temperatures[0] > _LENIENT_ABOVE
        if not lenient:
            state = self._workshop.complete(state)
        costs, routes = self._workshop.anneal(
            state, temperatures, work, dice, self._countdown, lenient=lenient
        )
        settled = costs[len(costs) // 3 :]
        return sum(settled) / len(settled), routes

    def finish(self, state: Visits) -> tuple[float, Visits]:
        state = self._workshop.complete(state)
        return self._workshop.cost(state), state
