"""Routes as the population sees them: how they are started, cooled and finished."""

import threading
from collections.abc import Sequence

import numpy as np

from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import Rng, new_rng
from mgsp_planner.routing.auto.construction import construct
from mgsp_planner.routing.auto.exchanges import (
    Snapshot,
    Tours,
    empty_tours,
    restore,
    take_snapshot,
    total_cost,
)
from mgsp_planner.routing.auto.local_search import Heat, anneal, descend
from mgsp_planner.routing.auto.neighbours import find_neighbours
from mgsp_planner.routing.penalty import Penalty
from mgsp_planner.routing.problem import Problem

SLICE = 30_000  # Moves tried between looks at the clock.
_OUTLIER = 100


class RouteAnnealer:
    """The population's `Annealer` for routes."""

    def __init__(self, problem: Problem, countdown: Countdown) -> None:
        self._problem = problem
        self._countdown = countdown
        self.near = find_neighbours(problem)
        self._of_thread = threading.local()
        self.heat = self._measure_heat()

    def first(self, routes: list[list[int]] | None, rng: Rng) -> tuple[float, Snapshot]:
        """Return the cost and the state of the completed `routes`."""
        state = self.complete(routes, rng)
        return self._problem.cost(state.as_lists()), state

    def cost_of(self, score: float) -> float | None:
        """Return the cost that a score stands for. Without limits they are the same."""
        return score

    def complete(self, routes: list[list[int]] | None, rng: Rng) -> Snapshot:
        """Return `routes`, or the bare starts, grown until they visit every vertex."""
        tours = self.tours(Snapshot.of(routes or [[start] for start in self._problem.starts]))
        construct(tours, self.near, self._problem.travel, rng)
        return take_snapshot(tours)

    def start(self, rng: Rng) -> Snapshot:
        return self.complete(None, rng)

    def cool(
        self, state: Snapshot, temperatures: Sequence[float], work: int, rng: Rng
    ) -> tuple[float, Snapshot]:
        tours = self.tours(state)
        costs = [total_cost(tours.routes)]
        for temperature in temperatures:
            if not self._countdown.running():
                break
            anneal(tours, self.near, self.heat, temperature, work, None, self._problem.travel, rng)
            costs.append(total_cost(tours.routes))
        settled = costs[len(costs) // 3 :]
        return sum(settled) / len(settled), take_snapshot(tours)

    def finish(self, state: Snapshot) -> tuple[float, Snapshot]:
        tours = self.tours(state)
        self.settle(tours, None)
        return total_cost(tours.routes), take_snapshot(tours)

    def settle(self, tours: Tours, penalty: Penalty | None) -> None:
        """Descend to a local optimum, or until time runs out."""
        awake = np.ones(self._problem.size, dtype=bool)
        while self._countdown.running():
            if descend(tours, self.near, awake, SLICE, penalty, self._problem.travel):
                break

    def tours(self, state: Snapshot) -> Tours:
        """Return this thread's working copy of the routes, set to `state`."""
        if not hasattr(self._of_thread, "tours"):
            self._of_thread.tours = empty_tours(self._problem)
        restore(self._of_thread.tours, state, self._problem.travel)
        return self._of_thread.tours

    def _measure_heat(self) -> Heat:
        routes = self.tours(self.start(new_rng(0))).routes
        ends = routes.stops[np.arange(len(routes.sizes)), routes.sizes - 1]
        # A leg that is made too costly to take says nothing of how far apart places are.
        longest = _OUTLIER * np.quantile(self.near.spacing, 0.9) or np.inf
        spacing, legs = self.near.spacing.clip(max=longest), np.diff(routes.stops["arrival"])
        is_driven = np.arange(legs.shape[1]) < routes.sizes[:, None] - 1
        # Where many points coincide, only the legs of a route tell how far apart places are.
        usual = max(spacing.mean(), legs[is_driven].clip(max=longest).sum() / len(spacing) / 4)
        # Sparse regions need more heat than dense ones, though less than in proportion.
        local = np.sqrt(usual * (spacing + usual / 10))
        return Heat(local, float(ends["weight_sum"].mean()) / 30)
