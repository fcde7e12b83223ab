"""Optimal routes for small problems, by dynamic programming over subsets.

A subset of the vertices to visit is an integer with one bit for each. A leg delays every vertex
that still waits on its route, so the best way through a subset does not depend on what came
before, and one table of such ways serves every robot. Under range limits it does depend on that,
so each robot's subsets are priced by `trails` instead.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from graph_builder.kernels import Floats, Indices, inline_kernel, kernel
from mgsp_base.errors import InputError
from mgsp_base.progress_callback import Progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.feasibility import impossible
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem, Travel, Vertices, travel_time
from mgsp_planner.routing.trails import cheapest_route, price_subsets

_MOST_VERTICES = 18  # The table of ways then takes 38 MB.
_MOST_LIMITED_VERTICES = 15  # A subset and its last vertex then have many trails, not one way.
_MOST_SPLITS = 4e9  # Several seconds. Each robot tries 3^n ways to split a subset in two.

# What a robot does alone: its cost of every subset, and its route through a given one.
_Alone = tuple[Callable[[int], Floats], Callable[[int, int], list[int]]]


class _Ways(NamedTuple):
    vertices: Vertices  # by bit
    weights: Floats  # by subset
    costs: Floats  # by subset and bit: the least cost of the subset, setting out from that bit


def exact(problem: Problem, options: Options) -> list[list[int]]:
    """Return routes of the least cost. Iterations, seed and threads change nothing.

    There are no routes before the end, so running out of time is an error.
    """
    size, team = len(problem.to_visit()), len(problem.starts)
    most = _MOST_LIMITED_VERTICES if problem.is_limited else _MOST_VERTICES
    limit = min(most, int(math.log(_MOST_SPLITS / team, 3)))
    if size > limit:
        kind = " with range limits" if problem.is_limited else ""
        raise InputError(
            f"there are {size} vertices to visit; for a team of {team}{kind}, give the exact "
            f"method at most {limit}, or use the method 'auto'"
        )
    _load_kernels(limited=problem.is_limited)
    return _optimal_routes(problem, options)


def _load_kernels(*, limited: bool) -> None:
    """Compile or load the kernels before the clock starts."""
    pair = Problem.from_matrix(np.ones((2, 2)), [0], max_length=1 if limited else None)
    _optimal_routes(pair, Options())


def _optimal_routes(problem: Problem, options: Options) -> list[list[int]]:
    countdown, team = Countdown(options.time_limit), len(problem.starts)
    price, route = (_within_limits if problem.is_limited else _without_limits)(problem)
    subsets = 1 << len(problem.to_visit())
    team_costs = np.full(subsets, math.inf)
    team_costs[0] = 0.0
    shares = np.zeros((team, subsets), np.int32)
    kinds = list(zip(problem.starts, problem.limits, strict=True))
    for robot in range(team):
        if not countdown.running():
            raise InputError(
                f"the time limit is {options.time_limit} s, which the exact method used up; give "
                "it longer, or use the method 'auto'"
            )
        options.on_progress(Progress("Routing", robot / team))
        if not robot or kinds[robot] != kinds[robot - 1]:
            costs_alone = price(robot)
        _add_robot(team_costs, costs_alone, shares[robot])
    if math.isinf(team_costs[-1]):
        raise impossible(
            "every way to share and order the vertices exceeds a maximum length",
            "raise it or add robots",
        )
    options.on_progress(Progress("Routing", 1.0, float(team_costs[-1])))

    routes, waiting = [], subsets - 1
    for robot in reversed(range(team)):
        share = int(shares[robot, waiting])
        routes.append(route(robot, share))
        waiting -= share
    return routes[::-1]


def _without_limits(problem: Problem) -> _Alone:
    ways = _best_ways(problem)

    def price(robot: int) -> Floats:
        costs = np.empty(len(ways.weights))
        _price_from(ways, problem.starts[robot], problem.travel, costs)
        return costs

    return price, lambda robot, subset: _route(ways, problem.starts[robot], subset, problem.travel)


def _within_limits(problem: Problem) -> _Alone:
    vertices = problem.to_visit()

    def route(robot: int, subset: int) -> list[int]:
        return cheapest_route(problem, robot, vertices[subset >> np.arange(len(vertices)) & 1 == 1])

    return partial(price_subsets, problem, vertices=vertices), route


def _best_ways(problem: Problem) -> _Ways:
    vertices, weights = problem.to_visit(), np.zeros(1)
    for vertex in vertices:
        weights = np.concatenate([weights, weights + problem.weights[vertex]])
    ways = _Ways(vertices, weights, np.zeros((len(weights), len(vertices))))
    _price_ways(ways, problem.travel)
    return ways


def _route(ways: _Ways, start: int, subset: int, travel: Travel) -> list[int]:
    route = [start]
    while subset:
        _, bit = _best_first(ways, route[-1], subset, travel)
        route.append(int(ways.vertices[bit]))
        subset -= 1 << bit
    return route


@inline_kernel
def _best_first(ways: _Ways, origin: int, subset: int, travel: Travel) -> tuple[float, int]:
    """Return the least cost of `subset` from the vertex `origin`, and the bit to visit first."""
    best_cost, best_bit = math.inf if subset else 0.0, 0
    for bit in range(len(ways.vertices)):
        if subset & (1 << bit):
            leg = travel_time(travel, origin, ways.vertices[bit])
            cost = leg * ways.weights[subset] + ways.costs[subset - (1 << bit), bit]
            if cost < best_cost:
                best_cost, best_bit = cost, bit
    return best_cost, best_bit


@kernel
def _price_ways(ways: _Ways, travel: Travel) -> None:
    for subset in range(len(ways.weights)):
        for bit in range(len(ways.vertices)):
            if not subset & (1 << bit):
                ways.costs[subset, bit] = _best_first(ways, ways.vertices[bit], subset, travel)[0]


@kernel
def _price_from(ways: _Ways, start: int, travel: Travel, costs: Floats) -> None:
    for subset in range(len(costs)):
        costs[subset] = _best_first(ways, start, subset, travel)[0]


@kernel
def _add_robot(team_costs: Floats, costs_alone: Floats, shares: Indices) -> None:
    """Lower the team's cost of each subset by giving one more robot its best share of it."""
    # Going down leaves the smaller subsets as they were without this robot.
    for subset in range(len(team_costs) - 1, 0, -1):
        best_cost, share = team_costs[subset], subset
        while share:
            cost = costs_alone[share] + team_costs[subset - share]
            if cost < best_cost:
                best_cost, shares[subset] = cost, share
            share = (share - 1) & subset
        team_costs[subset] = best_cost
