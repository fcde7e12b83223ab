"""Range limits as a search sees them: a route may overrun its limit, at a price."""

from typing import NamedTuple

from graph_builder.kernels import Floats, inline_kernel, kernel
from mgsp_planner.routing.pieces import PRECISION, Piece, Routes, prefix
from mgsp_planner.routing.problem import Problem, Travel, travel_time


class Penalty(NamedTuple):
    """The `limits` by robot, whether the way home counts, and the cost of a unit of overrun."""

    limits: Floats
    return_to_start: bool
    rate: float

    @classmethod
    def of(cls, problem: Problem, factor: float) -> "Penalty":
        """Return the penalty by which an overrun costs as much as delaying `factor` vertices."""
        mean_weight = float(problem.weights[problem.to_visit()].mean())
        return cls(problem.limits, problem.return_to_start, factor * (mean_weight or 1.0))


@inline_kernel
def overrun_as(whole: Piece, route: int, penalty: Penalty, travel: Travel) -> float:
    """Return how far the robot of `route` would exceed its limit by driving `whole`, or 0."""
    return max(_length(whole, penalty, travel) - penalty.limits[route], 0.0)


@inline_kernel
def overrun(routes: Routes, route: int, penalty: Penalty, travel: Travel) -> float:
    """Return how far a route exceeds its limit, or 0. It rounds as `Problem.length` does."""
    return overrun_as(_whole(routes, route), route, penalty, travel)


@kernel
def total_overrun(routes: Routes, penalty: Penalty, travel: Travel) -> float:
    """Return the sum of all overruns, which is 0 for a feasible solution."""
    total = 0.0
    for route in range(len(routes.sizes)):
        total += overrun(routes, route, penalty, travel)
    return total


@inline_kernel
def penalty_noise(
    routes: Routes, route: int, other: int, penalty: Penalty, travel: Travel
) -> float:
    """Return the fall in penalty that rounding alone could fake in a move on these routes."""
    lengths = 0.0
    for each in (route, other):
        lengths += _length(_whole(routes, each), penalty, travel)
        lengths += routes.stops[each, routes.sizes[each] - 1].way_back
    return PRECISION * penalty.rate * lengths


@inline_kernel
def _whole(routes: Routes, route: int) -> Piece:
    return prefix(routes, route, routes.sizes[route] - 1)


@inline_kernel
def _length(whole: Piece, penalty: Penalty, travel: Travel) -> float:
    if penalty.return_to_start:
        return whole.duration + travel_time(travel, whole.last, whole.first)
    return whole.duration
