"""Annealing under range limits: overruns are allowed, at a rate that steers back to feasibility.

The rate rises while any route is too long and falls while none is. The search so keeps to the edge
of the feasible, where the best solutions lie, and can cross it to get from one to another.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, kernel
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import Rng, uniform
from mgsp_planner.routing.auto.annealer import RouteAnnealer
from mgsp_planner.routing.auto.exchanges import Snapshot, Tours, take_snapshot, total_cost
from mgsp_planner.routing.auto.local_search import Heat, anneal
from mgsp_planner.routing.auto.neighbours import Neighbours
from mgsp_planner.routing.penalty import Penalty, total_overrun
from mgsp_planner.routing.problem import Problem, Travel

# The rate begins at the weight of an average route, and keeps within these multiples of that.
_LEAST_RATE, _MOST_RATE = 0.02, 1000.0
# After this many tries for each vertex, the rate is multiplied by one of the two factors.
_BURST = 2
_RISE, _FALL = 1.005, 0.98
# A detour costs the rate too, so a fraction of it joins the weight that scales the temperature, or
# routes would freeze as soon as a limit is tight. Each candidate draws its fraction from this
# range: cool ones find cheaper routes, and warm ones more often find any.
_COOLEST, _WARMEST = 0.2, 2.0
# At this multiple of the first rate, a descent pays next to anything for a shorter overrun.
_LAST_RESORT = 1e6


class _Steering(NamedTuple):
    rate: float
    warmth: float  # the fraction of the rate that heats


class Candidate(NamedTuple):
    """Routes, how they are steered, and the `best` feasible ones on their way, if any."""

    routes: Snapshot
    steering: _Steering
    best: Snapshot
    best_cost: float

    def as_lists(self) -> list[list[int]]:
        """Return the vertices of each route."""
        return self.routes.as_lists()


class _Record(NamedTuple):
    """The cheapest feasible routes so far, in arrays that a kernel can overwrite."""

    routes: Snapshot
    cost: Floats  # one number


class LimitedAnnealer:
    """The population's `Annealer` for routes with limits.

    A finished member's score is its cost if it is feasible. If not, the score lies above any cost
    and grows with the overrun.
    """

    def __init__(self, problem: Problem, countdown: Countdown) -> None:
        self._plain = RouteAnnealer(problem, countdown)
        self._countdown = countdown
        self._travel = travel = problem.travel
        self._penalty = Penalty.of(problem, problem.size / len(problem.starts))
        extent = travel.matrix.max() if len(travel.matrix) else np.ptp(travel.points, axis=0).sum()
        self._longest_leg = float(extent) + 1
        self._ceiling = problem.size * self._longest_leg * (float(problem.weights.sum()) + 1)

    def first(self, routes: list[list[int]] | None, rng: Rng) -> tuple[float, Candidate]:
        """Return the score and the state of the completed `routes`."""
        tours = self._plain.tours(self._plain.complete(routes, rng))
        warmth = _COOLEST * (_WARMEST / _COOLEST) ** uniform(rng)
        return self._scored(tours, _Steering(self._penalty.rate, warmth))

    def cost_of(self, score: float) -> float | None:
        """Return the cost that a score stands for, or `None` for routes that break a limit."""
        return score if score < self._ceiling else None

    def start(self, rng: Rng) -> Candidate:
        return self.first(None, rng)[1]

    def cool(
        self, state: Candidate, temperatures: Sequence[float], work: int, rng: Rng
    ) -> tuple[float, Candidate]:
        plain, travel = self._plain, self._travel
        tours, steering = plain.tours(state.routes), state.steering
        record = _Record(Snapshot(*map(np.copy, state.best)), np.array([state.best_cost]))
        costs = [self._penalised(tours, steering.rate)]
        for temperature in temperatures:
            if not self._countdown.running():
                break
            steering = _steer(
                tours,
                plain.near,
                plain.heat,
                temperature,
                work,
                self._penalty,
                steering,
                record,
                travel,
                rng,
            )
            costs.append(self._penalised(tours, steering.rate))
        settled = costs[len(costs) // 3 :]
        candidate = Candidate(take_snapshot(tours), steering, record.routes, float(record.cost[0]))
        return sum(settled) / len(settled), candidate

    def finish(self, state: Candidate) -> tuple[float, Candidate]:
        """Descend from the last routes and from the best, at ever higher rates until feasible."""
        starts = [state.routes] if math.isinf(state.best_cost) else [state.routes, state.best]
        found, last = [], state.steering.rate
        for routes in starts:
            tours = self._plain.tours(routes)
            found.append(self._scored(tours, state.steering))
            for rate in (last, 10 * last, _LAST_RESORT * self._penalty.rate):
                self._plain.settle(tours, self._penalty._replace(rate=rate))
                found.append(self._scored(tours, state.steering))
                if found[-1][0] < self._ceiling:
                    break
        return min(found, key=lambda scored: scored[0])

    def _penalised(self, tours: Tours, rate: float) -> float:
        overrun = total_overrun(tours.routes, self._penalty, self._travel)
        return total_cost(tours.routes) + rate * overrun

    def _scored(self, tours: Tours, steering: _Steering) -> tuple[float, Candidate]:
        routes, cost = take_snapshot(tours), total_cost(tours.routes)
        if overrun := total_overrun(tours.routes, self._penalty, self._travel):
            score = self._ceiling * (1 + overrun / self._longest_leg)
            return score, Candidate(routes, steering, routes, math.inf)
        return cost, Candidate(routes, steering, routes, cost)


@kernel
def _steer(
    tours: Tours,
    near: Neighbours,
    heat: Heat,
    temperature: float,
    work: int,
    penalty: Penalty,
    steering: _Steering,
    record: _Record,
    travel: Travel,
    rng: Rng,
) -> _Steering:
    """Anneal in short bursts, keep the `record` of feasible routes, and adjust the rate."""
    rate, warmth = steering
    burst = _BURST * len(heat.spacing)
    for left in range(work, 0, -burst):
        charged = Penalty(penalty.limits, penalty.return_to_start, rate)
        warmer = Heat(heat.spacing, heat.floor + warmth * rate)
        anneal(tours, near, warmer, temperature, min(left, burst), charged, travel, rng)
        if total_overrun(tours.routes, charged, travel) > 0:
            rate = min(rate * _RISE, _MOST_RATE * penalty.rate)
        else:
            rate = max(rate * _FALL, _LEAST_RATE * penalty.rate)
            _keep_if_best(tours, record)
    return _Steering(rate, warmth)


@kernel
def _keep_if_best(tours: Tours, record: _Record) -> None:
    cost, filled = total_cost(tours.routes), 0
    if cost < record.cost[0]:
        record.cost[0] = cost
        for route, size in enumerate(tours.routes.sizes):
            record.routes.sizes[route] = size
            for position in range(size):
                record.routes.vertices[filled] = tours.routes.stops[route, position].vertex
                filled += 1
