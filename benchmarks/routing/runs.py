"""A timed run of a routing method, and how its cost fell on the way."""

import math
import time
from dataclasses import dataclass
from functools import cache
from typing import Any

from benchmarks.routing.cases import Case
from mgsp_base.progress_callback import Progress
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve

Trace = list[tuple[float, float]]  # Seconds and cost, at each improvement.


@dataclass(frozen=True)
class Run:
    """The `cost` recomputed from the final routes, the wall time, and the way there."""

    cost: float
    seconds: float
    trace: Trace

    def time_to(self, target: float) -> float:
        """Return when the cost first fell to `target`, or infinity if it never did."""
        return next((seconds for seconds, cost in self.trace if cost <= target), math.inf)

    def cost_at(self, moment: float) -> float:
        """Return the best cost after `moment` seconds, or infinity if there was none yet."""
        return min((cost for seconds, cost in self.trace if seconds <= moment), default=math.inf)


def run_method(case: Case, method: str = "auto", **options: Any) -> Run:
    """Time `solve` with these options, leaving out reading the file and loading the kernels."""
    problem = case.problem()
    _load_kernels(method, case.max_length is not None)
    return timed_solve(case, problem, time.monotonic(), method=method, **options)


def timed_solve(case: Case, problem: Problem, began: float, **options: Any) -> Run:
    """Solve the `problem` of a `case`, counting seconds from the monotonic time `began`."""
    trace: Trace = []

    def record(progress: Progress) -> None:
        if progress.cost is not None and (not trace or progress.cost < trace[-1][1]):
            trace.append((time.monotonic() - began, progress.cost))

    routes = solve(problem, on_progress=record, **options).routes
    seconds, cost = time.monotonic() - began, case.cost(routes)
    if trace and trace[-1][1] < cost * (1 - 1e-9):
        raise ValueError(f"{case}: a cost of {trace[-1][1]} was reported, but {cost} returned")
    return Run(cost, seconds, [*trace, (seconds, cost)])


@cache
def _load_kernels(method: str, limited: bool) -> None:
    grid = [(x, y) for x in range(4) for y in range(4)]
    problem = Problem.from_points(grid, [0, 0], max_length=100 if limited else None)
    solve(problem, method=method, iterations=1)
