"""The order of one vehicle's stops that makes its closed tour short.

A tour is a route to a copy of its start that has all the weight, so the routing solver finds it.
"""

import numpy as np

from graph_builder.kernels import Floats
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.single.search import search_alone
from mgsp_planner.routing.solve import solve

MOST_EXACT = 13  # stops, which take about 5 ms
_TINY_WEIGHT = 1e-13  # a weight too small to matter beside 1


def shortest_order(
    distances: Floats, *, iterations: int, seed: int, countdown: Countdown
) -> list[int]:
    """Return the rows of the symmetric `distances` as a tour from 0, no longer than 0, 1, 2..."""
    size = len(distances)
    if size <= 3 or not distances.any():
        return list(range(size))
    if size <= MOST_EXACT:
        return _exact_order(distances)
    if not countdown.running():
        return list(range(size))
    stops = [*range(size), 0]
    problem = Problem.from_matrix(distances[np.ix_(stops, stops)], [0], [0.0] * size + [1.0])
    options, given = Options(iterations=iterations, seed=seed), [list(range(size + 1))]
    return search_alone(problem, options, given, keeps_its_end=True, within=countdown)[0][:-1]


def _exact_order(distances: Floats) -> list[int]:
    """Route to a copy of the start that has all the weight, and is too costly to leave again."""
    size = len(distances)
    stops = [*range(size), 0]
    times = distances[np.ix_(stops, stops)] / distances.max()
    times[size] = 2 * size / _TINY_WEIGHT
    problem = Problem.from_matrix(times, [0], [_TINY_WEIGHT] * size + [1.0])
    return solve(problem, method="exact", threads=1).routes[0][:-1]
