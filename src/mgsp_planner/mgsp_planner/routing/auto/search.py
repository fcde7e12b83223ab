"""Runs the default method: puts a routing problem before the population."""

import math
from typing import Any

import numpy as np

from mgsp_base.progress_callback import Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.population import Annealer, Population, Schedule
from mgsp_planner.optimisation.rng import new_rng
from mgsp_planner.routing.auto.annealer import SLICE, RouteAnnealer
from mgsp_planner.routing.auto.limited import LimitedAnnealer
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem

# Work is counted in tried moves. An iteration is this many for each vertex.
_ITERATION = 1000
DEFAULT_ITERATIONS = 60
_LONG_ROUTE = 40  # stops
# With limits, even a small problem needs rounds of this much work a vertex for its penalty to rise.
_LIMITED_ROUND = 10_000


def search(
    problem: Problem, options: Options, warm_start: list[list[int]] | None = None
) -> list[list[int]]:
    """Return the best routes found. They are no worse than a `warm_start` that is complete.

    If none keep the problem's limits, they are those that overrun them least.
    """
    load_kernels(limited=problem.is_limited)
    countdown = Countdown(options.time_limit)
    annealer = _annealer(problem, countdown)
    score, first = annealer.first(warm_start, new_rng(options.seed))
    # Short routes fan out in nearly straight lines, where moves differ by little and freeze late.
    winding = min(problem.size / len(problem.starts) / _LONG_ROUTE, 1.0)
    schedule = Schedule(
        hot=0.9 * winding**0.5,
        cold=0.11 * winding,
        rejoin=0.25 * winding,
        first_round=min(600 * problem.size, 2_000_000),
        longest_round=max(problem.size**3, _LIMITED_ROUND * problem.size * problem.is_limited),
        ample=5000 * problem.size,
        slice=SLICE,
    )
    population: Population[Any] = Population(
        annealer,
        schedule,
        work=work_of(problem, options, countdown),
        countdown=countdown,
        seed=options.seed,
        threads=options.threads,
    )
    best = population.improve(
        score,
        first,
        lambda done, best: options.on_progress(Progress("Routing", done, annealer.cost_of(best))),
    )
    return best.as_lists()


def work_of(problem: Problem, options: Options, countdown: Countdown) -> float:
    """Return how many moves are to be tried, which is infinite if only the time counts."""
    if options.iterations is None and math.isfinite(countdown.seconds_left()):
        return math.inf
    return (options.iterations or DEFAULT_ITERATIONS) * _ITERATION * problem.size


def load_kernels(*, limited: bool = False) -> None:
    """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
    pair = Problem.from_matrix(np.ones((2, 2)), [0], max_length=1 if limited else None)
    annealer: Annealer[Any] = _annealer(pair, Countdown(None))
    rng = new_rng(0)
    annealer.finish(annealer.cool(annealer.start(rng), [1.0], 1, rng)[1])


def _annealer(problem: Problem, countdown: Countdown) -> RouteAnnealer | LimitedAnnealer:
    return (LimitedAnnealer if problem.is_limited else RouteAnnealer)(problem, countdown)
