"""Runs the default method for one robot with no limit on its range."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from mgsp_base.progress_callback import Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.population import MixingPopulation, Schedule
from mgsp_planner.optimisation.rng import Rng, new_rng
from mgsp_planner.routing.auto.annealer import SLICE, RouteAnnealer
from mgsp_planner.routing.auto.exchanges import Snapshot, take_snapshot, total_cost
from mgsp_planner.routing.auto.search import DEFAULT_ITERATIONS, search, work_of
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.single.or_opt import descend
from mgsp_planner.routing.single.perturbation import iterate
from mgsp_planner.routing.single.splices import QUEUED, TRY, WORK, Splice, new_splice

# A route needs so many vertices for this method, and is annealed for this fraction of the effort.
_FEWEST_VERTICES, _ANNEALED = 200, 0.2
_HOT, _COLD = 0.6, 0.06
# The population has as many members as each gets multiples of this work for a vertex.
_WORK_A_VERTEX = 400
# Beyond so many vertices, a move takes time in proportion to the route.
_LONG_ROUTE = 1000


def suits(problem: Problem) -> bool:
    """Tell whether this method beats annealing alone. It cuts by length, and reverses freely."""
    if len(problem.starts) > 1 or problem.is_limited or problem.size < _FEWEST_VERTICES:
        return False
    matrix = problem.travel.matrix
    return not len(matrix) or bool(np.isclose(matrix, matrix.T, rtol=0.1).mean() > 0.9)


def search_long_route(
    problem: Problem, options: Options, warm_start: list[list[int]] | None = None
) -> list[list[int]]:
    """Anneal a first route, which copes with any weights and clusters, and then `search_alone`."""
    _load_kernels()
    is_timed = math.isfinite(options.time_limit or math.inf)
    iterations = options.iterations or (None if is_timed else DEFAULT_ITERATIONS)
    routes = warm_start
    for method, first, last in ((search, 0, _ANNEALED), (search_alone, _ANNEALED, 1)):

        def report(progress: Progress, first: float = first, last: float = last) -> None:
            options.on_progress(replace(progress, done=first + (last - first) * progress.done))

        part = replace(
            options,
            time_limit=options.time_limit and options.time_limit * (last - first),
            iterations=iterations and math.ceil(iterations * (last - first)),
            on_progress=report,
        )
        routes = method(problem, part, routes)
    assert routes is not None
    return routes


def search_alone(
    problem: Problem,
    options: Options,
    warm_start: list[list[int]] | None = None,
    *,
    keeps_its_end: bool = False,
    within: Countdown | None = None,
) -> list[list[int]]:
    """Return the best route found, which is no worse than a `warm_start` that is complete.

    One that `keeps_its_end` ends at the last vertex. The time may be a part `within` a longer one.
    """
    _load_kernels()
    countdown = Countdown(options.time_limit, within)
    annealer = _RouteIterator(problem, countdown, keeps_its_end=keeps_its_end)
    first = annealer.complete(warm_start, new_rng(options.seed))
    ample = int(_WORK_A_VERTEX * problem.size * max(problem.size / _LONG_ROUTE, 1))
    schedule = Schedule(
        hot=_HOT,
        cold=_COLD,
        rejoin=_HOT,
        first_round=2**62,
        longest_round=math.inf,
        ample=ample,
        slice=SLICE,
    )
    population = MixingPopulation(
        annealer,
        schedule,
        work=work_of(problem, options, countdown),
        countdown=countdown,
        seed=options.seed,
        threads=options.threads,
    )
    return population.improve(
        problem.cost(first.as_lists()),
        first,
        lambda done, cost: options.on_progress(Progress("Routing", done, cost)),
    ).as_lists()


class _RouteIterator:
    """The population's `MixingAnnealer`. A temperature is that of keeping a worse local optimum."""

    def __init__(self, problem: Problem, countdown: Countdown, *, keeps_its_end: bool) -> None:
        self._plain, self._travel = RouteAnnealer(problem, countdown), problem.travel
        self._countdown, self._keeps_its_end = countdown, keeps_its_end
        self._donors = np.empty((0, problem.size), np.int32)

    def complete(self, routes: list[list[int]] | None, rng: Rng) -> Snapshot:
        """Return `routes`, or the bare start, grown until they visit every vertex."""
        vertices, sizes = self._plain.complete(routes, rng)
        if self._keeps_its_end:
            vertices = vertices[np.argsort(vertices == len(vertices) - 1, kind="stable")]
        return Snapshot(vertices, sizes)

    def start(self, rng: Rng) -> Snapshot:
        return self.finish(self.complete(None, rng))[1]

    def meet(self, states: Sequence[Snapshot]) -> None:
        self._donors = np.array([state.vertices for state in states])

    def cool(
        self, state: Snapshot, temperatures: Sequence[float], work: int, rng: Rng
    ) -> tuple[float, Snapshot]:
        splice, plain = self._splice(state), self._plain
        for temperature in temperatures:
            if self._countdown.running():
                iterate(splice, plain.near, plain.heat, self._donors, temperature, work, rng)
        return self._scored(splice)

    def finish(self, state: Snapshot) -> tuple[float, Snapshot]:
        splice, near = self._splice(state), self._plain.near
        splice.queue[: len(near.targets)], splice.counts[QUEUED] = near.targets, len(near.targets)
        splice.awake[near.targets] = True
        while self._countdown.running():
            if descend(splice, near, self._plain.heat.spacing, splice.counts[WORK] + TRY * SLICE):
                break
        return self._scored(splice)

    def _splice(self, state: Snapshot) -> Splice:
        return new_splice(self._plain.tours(state), self._travel, keeps_its_end=self._keeps_its_end)

    def _scored(self, splice: Splice) -> tuple[float, Snapshot]:
        """Time the route afresh, since shifting its stops adds up rounding errors."""
        state = take_snapshot(splice.tours)
        return total_cost(self._plain.tours(state).routes), state


@cache
def _load_kernels() -> None:
    """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
    few = Problem.from_matrix(np.ones((4, 4)), [0])
    annealer, rng = _RouteIterator(few, Countdown(None), keeps_its_end=False), new_rng(0)
    annealer.meet([state := annealer.start(rng)])
    annealer.cool(state, [1.0], 1, rng)
