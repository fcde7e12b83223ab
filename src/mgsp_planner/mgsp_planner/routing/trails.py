"""One robot's cheapest route through each subset of the vertices, within its range limit.

The cheapest way through a subset may be too long, so one way for each last vertex is not enough.
A trail is kept unless another, through the same subset to the same vertex, is no longer and no
dearer. Subsets are integers with a bit for each vertex.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graph_builder.kernels import Floats, LongIndices, inline_kernel, kernel
from mgsp_planner.routing.problem import Problem, Travel, Vertices, travel_time

# A trail is its `parent` and one more leg, to `vertex`. Trail 0 stays at the start.
_TRAIL = np.dtype(
    [("length", np.float64), ("cost", np.float64), ("vertex", np.int32), ("parent", np.int32)]
)
_Trails = NDArray[Any]


def price_subsets(problem: Problem, robot: int, vertices: Vertices) -> Floats:
    """Return the robot's least cost of each subset of `vertices`: infinite if out of its range."""
    _, costs, bounds = _feasible_trails(problem, robot, vertices)
    least, filled = np.full(len(bounds) - 1, math.inf), np.diff(bounds) > 0
    least[filled] = np.minimum.reduceat(costs, bounds[:-1][filled])
    return least


def cheapest_route(problem: Problem, robot: int, vertices: Vertices) -> list[int]:
    """Return the robot's best route through all of `vertices`, which must be in its range."""
    trails, costs, bounds = _feasible_trails(problem, robot, vertices)
    trail, route = bounds[-2] + costs[bounds[-2] :].argmin(), []
    while trail:
        route.append(int(trails["vertex"][trail]))
        trail = trails["parent"][trail]
    return [problem.starts[robot], *reversed(route)]


def _feasible_trails(
    problem: Problem, robot: int, vertices: Vertices
) -> tuple[_Trails, Floats, LongIndices]:
    """Return the trails, their costs as whole routes, and the index at which each subset begins."""
    start, limit = problem.starts[robot], problem.limits[robot]
    trails = np.array([(0.0, 0.0, start, 0)], _TRAIL)
    bounds = np.zeros((1 << len(vertices)) + 1, np.int64)
    bounds[1] = done = 1
    while done < len(bounds) - 1:
        trails = np.concatenate([trails, np.empty_like(trails)])
        done = _extend(trails, bounds, done, vertices, limit, problem.weights, problem.travel)
    trails, home = trails[: bounds[-1]], np.zeros(problem.size)
    if problem.return_to_start:
        home[vertices] = [travel_time(problem.travel, vertex, start) for vertex in vertices]
    in_range = trails["length"] + home[trails["vertex"]] <= limit
    return trails, np.where(in_range, trails["cost"], math.inf), bounds


@kernel
def _extend(
    trails: _Trails,
    bounds: LongIndices,
    done: int,
    vertices: Vertices,
    limit: float,
    weights: Floats,
    travel: Travel,
) -> int:
    """Add the trails of further subsets while there is room; return how many are then `done`."""
    for subset in range(done, len(bounds) - 1):
        end = bounds[subset]
        for bit, vertex in enumerate(vertices):
            if not subset & (1 << bit):
                continue
            begin, before = end, subset - (1 << bit)
            for parent in range(bounds[before], bounds[before + 1]):
                length = trails[parent].length + travel_time(travel, trails[parent].vertex, vertex)
                cost = trails[parent].cost + length * weights[vertex]
                if length > limit or _is_beaten(trails[begin:end], length, cost):
                    continue
                end = begin + _drop_beaten(trails[begin:end], length, cost)
                if end == len(trails):
                    return subset
                trail = trails[end]
                trail.length, trail.cost, trail.vertex, trail.parent = length, cost, vertex, parent
                end += 1
        bounds[subset + 1] = end
    return len(bounds) - 1


@inline_kernel
def _is_beaten(rivals: _Trails, length: float, cost: float) -> bool:
    for rival in rivals:  # noqa: SIM110
        if rival.length <= length and rival.cost <= cost:
            return True
    return False


@inline_kernel
def _drop_beaten(rivals: _Trails, length: float, cost: float) -> int:
    """Move the `rivals` that are shorter or cheaper to the front, and return their number."""
    kept = 0
    for rival in rivals:
        if rival.length < length or rival.cost < cost:
            rivals[kept] = rival
            kept += 1
    return kept
