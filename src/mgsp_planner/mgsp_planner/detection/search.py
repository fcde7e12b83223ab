"""Runs the `auto` and `greedy` methods, from a roadmap to each robot's path."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from graph_builder.kernels import Floats, core_count
from graph_builder.progress import OnProgress, Progress, ignore_progress
from graph_builder.roadmap import Roadmap
from mgsp_planner.countdown import Countdown
from mgsp_planner.detection.itinerary import Crew, NodeLists
from mgsp_planner.detection.reordering import reorder
from mgsp_planner.detection.terrain import survey
from mgsp_planner.detection.top_up import further_waypoints
from mgsp_planner.detection.workshop import Workshop
from mgsp_planner.dice import Dice
from mgsp_planner.population import Population, Schedule
from mgsp_planner.routing.auto import search as routing
from mgsp_planner.scoring import already_seen
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot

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


def plan_paths(
    roadmap: Roadmap,
    robots: Sequence[Robot],
    settings: Settings,
    seen: Sequence[Floats],
    on_progress: OnProgress,
) -> list[Floats]:
    """Return each robot's path. What is in sight from the paths in `seen` is not looked for."""
    walls, reach = roadmap.space.map.walls, roadmap.sensor_range
    terrain = survey(roadmap, robots[0])
    headings = np.array([robot.start.yaw for robot in robots])
    workshop = Workshop(
        roadmap,
        terrain,
        Crew(np.arange(len(robots), dtype=np.int32), headings, np.ones(len(robots))),
        already_seen(walls, roadmap.samples, seen, reach),
        settings.coverage + FITTED_EXCESS,
    )
    fresh = roadmap.space.sample_searchable(reach, _FRESH_SAMPLES, _FRESH_SEED)
    spare = int(max(1 - settings.coverage - _FRESH_EXCESS, 0) * len(fresh))
    fresh = fresh[~already_seen(walls, fresh, seen, reach)]

    routes = optimise(workshop, settings, on_progress)
    for _ in range(_TOP_UPS):
        driven = [
            (robot, workshop.path(route)) for robot, route in zip(robots, routes, strict=True)
        ]
        ends = [route[-1] for route in routes]
        further = further_waypoints(roadmap, terrain, driven, ends, fresh, spare)
        if not any(further):
            break
        routes = [route + more for route, more in zip(routes, further, strict=True)]
    return [workshop.path(route) for route in routes]


def optimise(
    workshop: Workshop,
    settings: Settings,
    on_progress: OnProgress = ignore_progress,
    earlier: NodeLists | None = None,
) -> NodeLists:
    """Return each robot's nodes. What is left of an `earlier` plan is one of the first tries."""
    idle = workshop.crew.idle()
    if not workshop.missing:
        return idle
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
        self._roadmap = workshop.roadmap
        self._countdown = countdown

    def better_ordered(self, routes: NodeLists, seed: int) -> NodeLists:
        """Return a greedy plan or the mGSP solver's order of it, whichever measures better."""
        if not self._countdown.running():
            return routes
        limit = self._countdown.seconds_left() / 4 + 1e-3
        reordered = reorder(self._workshop.recorded(routes), self._roadmap, seed, limit)
        return min(routes, self._workshop.complete(reordered), key=self._workshop.cost)

    def start(self, dice: Dice) -> NodeLists:
        # Greed alone would always find the same large-scale order, so some robots set off anywhere.
        random, parts = np.random.default_rng(dice), self._roadmap.parts
        routes = self._workshop.crew.idle()
        if not self._countdown.running():
            return routes
        for route in routes:
            if random.random() < 0.5:
                route.append(int(random.choice(np.flatnonzero(parts == parts[route[0]]))))
        routes = self._workshop.complete(routes, random.uniform(0.8, 1.8))
        return self.better_ordered(routes, int(random.integers(2**32)))

    def cool(
        self, state: NodeLists, temperatures: Sequence[float], work: int, dice: Dice
    ) -> tuple[float, NodeLists]:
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

    def finish(self, state: NodeLists) -> tuple[float, NodeLists]:
        state = self._workshop.complete(state)
        return self._workshop.cost(state), state
