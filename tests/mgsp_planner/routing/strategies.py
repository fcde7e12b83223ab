from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from mgsp_planner.routing.problem import Problem
from tests.mgsp_planner.routing import oracle

seeds = st.integers(0, 2**32)


@st.composite
def problems(draw, most_vertices=12, most_robots=4, whole=False):
    """Asymmetric or planar, with zero weights, twin points and shared starts among them.

    With `whole` numbers sums are exact, so the oracle breaks ties just as the kernels do. No two
    travel times from one vertex are then equal.
    """
    size = draw(st.integers(1, most_vertices))
    starts = draw(st.lists(st.integers(0, size - 1), min_size=1, max_size=most_robots))
    rng = np.random.default_rng(draw(seeds))
    weights = rng.integers(0, 5, size) * (1 if whole else rng.random(size))
    weights = draw(st.sampled_from([weights, weights, None, np.zeros(size)]))
    if draw(st.booleans()):
        matrix = rng.integers(0, 100, (size, size))
    else:
        points = rng.integers(0, 8, (size, 2))
        if not whole:
            return Problem.from_points(points, starts, weights)
        matrix = np.rint(10 * np.linalg.norm(points[:, None] - points, axis=2))
    return Problem.from_matrix(
        matrix * size + np.arange(size) if whole else matrix / 7, starts, weights
    )


@st.composite
def problems_with_routes(draw, **limits):
    problem = draw(problems(**limits))
    rng = np.random.default_rng(draw(seeds))
    routes = [[start] for start in problem.starts]
    for vertex in rng.permutation(oracle.free_vertices(problem)).tolist():
        routes[rng.integers(len(routes))].append(vertex)
    return problem, routes


@st.composite
def limited_with_routes(draw, **sizes):
    """Limits near the lengths of random routes: often binding, and now and then impossible."""
    problem, routes = draw(
        problems_with_routes(**sizes).filter(lambda case: len(case[0].to_visit()))
    )
    problem = replace(problem, max_length=np.inf, return_to_start=draw(st.booleans()))
    rng = np.random.default_rng(draw(seeds))
    limits = [oracle.length(problem, route) * rng.choice([0.6, 0.8, 1, 1]) for route in routes]
    return replace(problem, max_length=draw(st.sampled_from([limits, max(limits)]))), routes


def scattered(size, robots):
    rng = np.random.default_rng(size)
    return Problem.from_points(rng.random((size, 2)), [0] * robots, rng.random(size))
