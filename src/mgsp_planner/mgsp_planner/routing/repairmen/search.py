"""One construction, then descents and shakes in turn (the paper's Algorithm 1)."""

import math

import numpy as np

from mgsp_base.errors import InputError
from mgsp_base.progress_callback import Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.auto.exchanges import (
    Snapshot,
    empty_tours,
    restore,
    take_snapshot,
    total_cost,
)
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.penalty import Penalty, total_overrun
from mgsp_planner.routing.problem import MOST_TABULATED, Problem
from mgsp_planner.routing.repairmen.construction import construct
from mgsp_planner.routing.repairmen.descent import improve
from mgsp_planner.routing.repairmen.shakes import shake

_PENALTY_FACTOR = 100  # The paper's PF.
_PATIENCE = 100  # The paper's NL.


def repairmen(problem: Problem, options: Options) -> list[list[int]]:
    """Return the cheapest feasible routes met, or else those that overrun their limits least.

    Without a number of iterations, it ends after 100 in a row that bring nothing better.
    """
    if problem.size > MOST_TABULATED:
        raise InputError(
            f"there are {problem.size} vertices; give the method 'repairmen' at most "
            f"{MOST_TABULATED}, or use the method 'auto'"
        )
    # This compiles or loads the kernels before the clock starts.
    _search(Problem.from_matrix(np.ones((2, 2)), [0]), Options(iterations=1))
    return _search(problem, options)


def _search(problem: Problem, options: Options) -> list[list[int]]:
    countdown, rng = Countdown(options.time_limit), np.random.default_rng(options.seed)
    penalty, travel = Penalty.of(problem, _PENALTY_FACTOR), problem.travel
    tours, routes = empty_tours(problem), construct(problem, penalty, rng)
    best, least = routes, (math.inf, math.inf)  # The overrun counts first, then the cost.
    iteration, last = 0, options.iterations or _PATIENCE
    done = 0.0

    def report() -> None:
        options.on_progress(Progress("Routing", done, None if least[0] else least[1]))

    while done < 1:
        iteration += 1
        restore(tours, Snapshot.of(routes), travel)
        while True:
            score = total_overrun(tours.routes, penalty, travel), total_cost(tours.routes)
            if score < least:
                best, least = take_snapshot(tours).as_lists(), score
                last = options.iterations or iteration + _PATIENCE
                report()
            if not (countdown.running() and improve(tours, penalty, travel)):
                break
        done = min(max(done, iteration / last, countdown.spent()), 1.0)
        report()
        routes = take_snapshot(tours).as_lists()
        shake(routes, rng)
    return best
