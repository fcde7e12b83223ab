"""Runs the default method: puts a routing problem before the population."""

import math
import threading
from collections.abc import Sequence

import numpy as np

from graph_builder.progress import OnProgress, Progress
from mgsp_planner.countdown import Countdown
from mgsp_planner.dice import Dice, new_dice
from mgsp_planner.population import Population, Schedule
from mgsp_planner.routing.auto.construction import construct
from mgsp_planner.routing.auto.local_search import Heat, anneal, descend
from mgsp_planner.routing.auto.neighbours import find_neighbours
from mgsp_planner.routing.auto.trades import (
    Snapshot,
    Tours,
    empty_tours,
    restore,
    take_snapshot,
    total_cost,
)
from mgsp_planner.routing.problem import Problem

# Work is counted in tried moves. An iteration is this many for each vertex.
_ITERATION = 1000
_DEFAULT_ITERATIONS = 60
_SLICE = 30_000
_LONG_ROUTE = 40  # stops


def search(
    problem: Problem,
    *,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
    on_progress: OnProgress,
    warm_start: list[list[int]] | None = None,
) -> list[list[int]]:
    """Return the best routes found. They are no worse than a `warm_start` that is complete."""
    load_kernels()
    countdown = Countdown(time_limit)
    annealer = _RouteAnnealer(problem, countdown)
    first = annealer.complete(warm_start, new_dice(seed))
    if iterations is None and math.isinf(countdown.seconds_left()):
        iterations = _DEFAULT_ITERATIONS
    # Short routes fan out in nearly straight lines, where moves differ by little and freeze late.
    winding = min(problem.size / len(problem.starts) / _LONG_ROUTE, 1.0)
    schedule = Schedule(
        hot=0.9 * winding**0.5,
        cold=0.11 * winding,
        rejoin=0.25 * winding,
        first_round=min(600 * problem.size, 2_000_000),
        longest_round=problem.size**3,
        ample=5000 * problem.size,
        slice=_SLICE,
    )
    work = math.inf if iterations is None else iterations * _ITERATION * problem.size
    population = Population(
        annealer, schedule, work=work, countdown=countdown, seed=seed, threads=threads
    )
    best = population.improve(
        problem.cost(first.as_lists()),
        first,
        lambda done, cost: on_progress(Progress("Routing", done, cost)),
    )
    return best.as_lists()


def load_kernels() -> None:
    """Compile or load the kernels before the clock starts, and where Ctrl-C can reach them."""
    annealer = _RouteAnnealer(Problem.from_matrix(np.ones((2, 2)), [0]), Countdown(None))
    dice = new_dice(0)
    annealer.finish(annealer.cool(annealer.start(dice), [1.0], 1, dice)[1])


class _RouteAnnealer:
    """The population's `Annealer` for routes."""

    def __init__(self, problem: Problem, countdown: Countdown) -> None:
        self._problem = problem
        self._countdown = countdown
        self._near = find_neighbours(problem)
        self._of_thread = threading.local()
        self._heat = self._measure_heat()

    def complete(self, routes: list[list[int]] | None, dice: Dice) -> Snapshot:
        """Return `routes`, or the bare starts, grown until they visit every vertex."""
        tours = self._tours(Snapshot.of(routes or [[start] for start in self._problem.starts]))
        construct(tours, self._near, self._problem.travel, dice)
        return take_snapshot(tours)

    def start(self, dice: Dice) -> Snapshot:
        return self.complete(None, dice)

    def cool(
        self, state: Snapshot, temperatures: Sequence[float], work: int, dice: Dice
    ) -> tuple[float, Snapshot]:
        tours = self._tours(state)
        costs = [total_cost(tours.routes)]
        for temperature in temperatures:
            if not self._countdown.running():
                break
            anneal(tours, self._near, self._heat, temperature, work, self._problem.travel, dice)
            costs.append(total_cost(tours.routes))
        settled = costs[len(costs) // 3 :]
        return sum(settled) / len(settled), take_snapshot(tours)

    def finish(self, state: Snapshot) -> tuple[float, Snapshot]:
        tours, awake = self._tours(state), np.ones(self._problem.size, dtype=bool)
        while self._countdown.running():
            if descend(tours, self._near, awake, _SLICE, self._problem.travel):
                break
        return total_cost(tours.routes), take_snapshot(tours)

    def _tours(self, state: Snapshot) -> Tours:
        """Return this thread's working copy of the routes, set to `state`."""
        if not hasattr(self._of_thread, "tours"):
            self._of_thread.tours = empty_tours(self._problem)
        restore(self._of_thread.tours, state, self._problem.travel)
        return self._of_thread.tours

    def _measure_heat(self) -> Heat:
        routes = self._tours(self.start(new_dice(0))).routes
        ends = routes.stops[np.arange(len(routes.sizes)), routes.sizes - 1]
        spacing = self._near.spacing
        # Where many points coincide, only the legs of a route tell how far apart places are.
        usual = max(spacing.mean(), ends["arrival"].sum() / len(spacing) / 4)
        # Sparse regions need more heat than dense ones, though less than in proportion.
        local = np.sqrt(usual * (spacing + usual / 10))
        return Heat(local, float(ends["weight_sum"].mean()) / 30)
