"""Refusing range limits: those that provably cannot be kept, and routes that break them."""

import math

import numpy as np

from graph_builder.kernels import Flags, Floats, kernel
from mgsp_base.errors import InputError
from mgsp_planner.routing.problem import Problem, Travel, travel_time

# Each bound looks at every pair of vertices, which takes about a second for this many.
_MOST_VERTICES = 20_000
# A bound sums legs in another order than a route, so a proof needs this fraction to spare.
_ROUNDING = 1e-9
# How `_spread` measures a vertex: by the way there, the way back, or its one link to the tree.
_OUTWARD, _HOMEWARD, _TREE = range(3)


def impossible(cause: str, mend: str) -> InputError:
    """Return the error for limits that no routes can keep."""
    return InputError(f"no feasible solution found, and it is proven impossible: {cause}; {mend}")


def refuse_impossible(problem: Problem) -> None:
    """Refuse limits that fall short of a lower bound. Those that pass may yet be impossible."""
    if np.isfinite(problem.limits).all() and problem.size <= _MOST_VERTICES:
        _require_reach(problem)
        _require_total(problem)


def require_within_limits(problem: Problem, routes: list[list[int]], method: str) -> None:
    """Refuse the `routes` that `method` ended with, if any exceeds its limit."""
    lengths, limits = np.array([problem.length(route) for route in routes]), problem.limits
    worst = int(np.argmax(lengths - limits))
    if lengths[worst] > limits[worst]:
        raise InputError(
            f"no feasible solution found, though one may exist: the closest that the method "
            f"{method!r} came has a route of length {lengths[worst]:.12g} for a limit of "
            f"{limits[worst]:.12g}; search for longer, raise the maximum length or add robots"
        )


def _require_reach(problem: Problem) -> None:
    """Require each vertex to be in some robot's range, by shortest paths: a detour may be one."""
    ways = (_OUTWARD, _HOMEWARD) if problem.return_to_start else (_OUTWARD,)
    # Setting out with its range as a credit, the robot that has most to spare arrives first.
    debts = np.full(problem.size, math.inf)
    np.minimum.at(debts, list(problem.starts), -problem.limits / len(ways))
    shortfalls = np.sum([_measure(problem, debts, way) for way in ways], axis=0)
    vertex = int(shortfalls.argmax())
    if shortfalls[vertex] > _ROUNDING * problem.limits.max():
        trip = "reach" if len(ways) == 1 else "get back from"
        raise impossible(
            f"with a maximum length of {_span(problem.limits)}, no robot can {trip} vertex "
            f"{vertex} (id {vertex + 1} in a file)",
            f"raise it by at least {shortfalls[vertex]:.6g}, or start a robot nearer",
        )


def _require_total(problem: Problem) -> None:
    """Require the limits to add up to the shortest forest that joins every vertex to a start."""
    links = np.full(problem.size, math.inf)
    links[list(problem.starts)] = 0.0
    needed, total = _measure(problem, links, _TREE).sum(), problem.limits.sum()
    if needed > total * (1 + _ROUNDING):
        raise impossible(
            f"the maximum lengths add up to {total:.12g}, and linking all vertices takes at least "
            f"{needed:.12g}",
            "raise them or add robots",
        )


def _span(limits: Floats) -> str:
    least, most = limits.min(), limits.max()
    return f"{most:.12g}" if least == most else f"{least:.12g} to {most:.12g}"


def _measure(problem: Problem, at_starts: Floats, way: int) -> Floats:
    measures = at_starts.copy()
    _spread(measures, np.ones(problem.size, dtype=bool), way, problem.travel)
    return measures


@kernel
def _spread(measures: Floats, waiting: Flags, way: int, travel: Travel) -> None:
    """Lower `measures` by Dijkstra's algorithm or, for the tree, by Prim's."""
    nearest = 0
    for vertex in range(len(measures)):
        if measures[vertex] < measures[nearest]:
            nearest = vertex
    for _ in range(len(measures)):
        settled, least = nearest, math.inf
        waiting[settled] = False
        for vertex in range(len(measures)):
            if waiting[vertex]:
                out = math.inf if way == _HOMEWARD else travel_time(travel, settled, vertex)
                back = math.inf if way == _OUTWARD else travel_time(travel, vertex, settled)
                before = 0.0 if way == _TREE else measures[settled]
                measures[vertex] = min(measures[vertex], before + min(out, back))
                if measures[vertex] < least:
                    nearest, least = vertex, measures[vertex]
