"""Greedy randomised construction within the limits (the paper's Algorithm 2)."""

import numpy as np

from mgsp_planner.routing.penalty import Penalty
from mgsp_planner.routing.problem import Problem, Vertices

_CANDIDATES = 5  # The paper's alpha.


def construct(problem: Problem, penalty: Penalty, rng: np.random.Generator) -> list[list[int]]:
    """Return routes grown at random, each by one of the nearest vertices that it has range for.

    A vertex that fits nowhere ends the route where it adds least to the penalised cost.
    """
    matrix, starts, limits = problem.travel.matrix, list(problem.starts), penalty.limits
    routes, ends = [[start] for start in starts], np.array(starts)
    arrivals, overruns = np.zeros(len(starts)), np.zeros(len(starts))
    home = matrix[:, starts] * problem.return_to_start  # by vertex and route

    def append(route: int, vertex: int) -> None:
        arrivals[route] += matrix[ends[route], vertex]
        overruns[route] = max(arrivals[route] + home[vertex, route] - limits[route], 0)
        ends[route] = vertex
        routes[route].append(vertex)

    waiting, growing = problem.to_visit(), list(range(len(routes)))
    while len(waiting) and growing:
        route = growing[rng.integers(len(growing))]
        waiting = waiting[np.lexsort((waiting, matrix[ends[route], waiting]))]
        lengths = arrivals[route] + matrix[ends[route], waiting] + home[waiting, route]
        fitting: Vertices = np.flatnonzero(lengths <= limits[route])
        if len(fitting):
            near = fitting[fitting < _CANDIDATES]
            chosen = rng.choice(near if len(near) else fitting)
            append(route, int(waiting[chosen]))
            waiting = np.delete(waiting, chosen)
        else:
            growing.remove(route)
    for vertex in rng.permutation(waiting).tolist():
        reached = arrivals + matrix[ends, vertex]
        worst = np.maximum(reached + home[vertex] - limits, overruns.max())
        append(int(np.argmin(problem.weights[vertex] * reached + penalty.rate * worst)), vertex)
    return routes
