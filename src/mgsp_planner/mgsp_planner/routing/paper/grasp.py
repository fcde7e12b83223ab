"""Many independent starts, each constructed and improved (the paper's Algorithm 1)."""

import math
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass

import numpy as np

from mgsp_base.errors import InputError
from mgsp_base.progress_callback import OnProgress, Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.paper.construction import construct
from mgsp_planner.routing.paper.descent import descend
from mgsp_planner.routing.paper.intensification import intensify
from mgsp_planner.routing.pieces import unpack_routes
from mgsp_planner.routing.problem import Problem

_ITERATIONS = 100  # 50 for each of the two heuristics.
_PROMISING = 1.1  # Only a descent that ends below this multiple of the best cost is intensified.
_LARGEST_TEAM = 1000  # The descent keeps 160 bytes for each pair of robots.
_REPORT_SECONDS = 0.1
_QUEUED_PER_THREAD = 4


@dataclass(frozen=True)
class _Attempt:
    routes: list[list[int]]
    cost: float
    cost_after_descent: float


def grasp(problem: Problem, options: Options) -> list[list[int]]:
    """Return the best routes of one attempt an iteration, or of those that fit in the time."""
    if len(problem.starts) > _LARGEST_TEAM:
        raise InputError(
            f"there are {len(problem.starts)} robots; on a problem of this size, give the paper's "
            f"method at most {_LARGEST_TEAM}"
        )
    _load_kernels()
    iterations = options.iterations or _ITERATIONS
    search = _Search(problem, options.seed, iterations, Countdown(options.time_limit))
    return search.run(options.threads, options.on_progress)


def _load_kernels() -> None:
    """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
    _Search(Problem.from_matrix(np.ones((2, 2)), [0]), 0, 1, Countdown(None)).attempt(0)


class _Search:
    """Makes attempts in threads but judges them in order, so their timing changes nothing."""

    def __init__(self, problem: Problem, seed: int, iterations: int, countdown: Countdown) -> None:
        self._problem = problem
        self._seed = seed
        self._iterations = iterations
        self._countdown = countdown
        self._best = _Attempt([], math.inf, math.inf)

    def run(self, threads: int, on_progress: OnProgress) -> list[list[int]]:
        """Return the best routes."""
        with ThreadPoolExecutor(threads) as pool:
            try:
                for judged, future in enumerate(self._futures(pool, threads * _QUEUED_PER_THREAD)):
                    while not wait([future], _REPORT_SECONDS).done:
                        on_progress(self._progress(judged))
                    self._judge(future.result())
                    on_progress(self._progress(judged + 1))
            finally:
                self._countdown.cancel()
        return self._best.routes

    def attempt(self, number: int) -> _Attempt | None:
        """Construct and improve one solution. Only the first is made even when time is up."""
        problem, countdown = self._problem, self._countdown
        if number and not countdown.running():
            return None
        rng = np.random.default_rng([self._seed, number])
        routes = construct(problem, rng, countdown, weighted=number % 2 == 1)
        descend(routes, problem.travel, countdown)
        cost_after_descent = problem.cost(unpack_routes(routes))
        # Earlier attempts may yet lower the best cost. `_judge` then discards this work.
        if self._is_promising(cost_after_descent):
            intensify(routes, problem.travel, countdown)
        vertex_lists = unpack_routes(routes)
        return _Attempt(vertex_lists, problem.cost(vertex_lists), cost_after_descent)

    def _futures(self, pool: ThreadPoolExecutor, ahead: int) -> Iterator[Future[_Attempt | None]]:
        """Yield the attempts in order, having submitted no more than `ahead` beyond each."""
        queue = deque([pool.submit(self.attempt, 0)])
        for number in range(1, self._iterations):
            if not self._countdown.running():
                break
            queue.append(pool.submit(self.attempt, number))
            if len(queue) > ahead:
                yield queue.popleft()
        yield from queue

    def _is_promising(self, cost: float) -> bool:
        return cost < _PROMISING * self._best.cost

    def _judge(self, attempt: _Attempt | None) -> None:
        if (
            attempt is not None
            and self._is_promising(attempt.cost_after_descent)
            and attempt.cost < self._best.cost
        ):
            self._best = attempt

    def _progress(self, judged: int) -> Progress:
        done = min(max(judged / self._iterations, self._countdown.spent()), 1.0)
        return Progress("Routing", done, self._best.cost if self._best.routes else None)
