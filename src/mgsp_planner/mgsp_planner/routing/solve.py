"""The one way in to every routing method."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from graph_builder.kernels import core_count
from mgsp_base.errors import InputError
from mgsp_base.files.documents import write_document
from mgsp_base.progress_callback import OnProgress, ignore_progress
from mgsp_planner.routing.auto.search import search
from mgsp_planner.routing.baselines import greedy_clusters, kmeans
from mgsp_planner.routing.exact import exact
from mgsp_planner.routing.feasibility import refuse_impossible, require_within_limits
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.paper.grasp import grasp
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.repairmen.search import repairmen
from mgsp_planner.routing.single.search import search_long_route, suits


def _auto(
    problem: Problem, options: Options, warm_start: list[list[int]] | None = None
) -> list[list[int]]:
    return (search_long_route if suits(problem) else search)(problem, options, warm_start)


METHODS: dict[str, Callable[[Problem, Options], list[list[int]]]] = {
    "auto": _auto,
    "paper": grasp,
    "kmeans": kmeans,
    "clusters": greedy_clusters,
    "repairmen": repairmen,
    "exact": exact,
}
_HONOUR_LIMITS = ("auto", "repairmen", "exact")
# The exact method takes robots x 3^vertices steps, and this many take milliseconds.
_INSTANTLY_EXACT = 2_000_000


@dataclass(frozen=True)
class Solution:
    """A route for each robot, as vertices from 0 with the start first, and their total cost."""

    routes: list[list[int]]
    cost: float

    def save(self, file: str | Path) -> None:
        """Write a routes file, in which vertices count from 1 as they do in an instance file."""
        routes = [[vertex + 1 for vertex in route] for route in self.routes]
        write_document(Path(file), "routes", 1, {"cost": self.cost, "routes": routes})


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    warm_start: Sequence[Sequence[int]] | None = None,
    on_progress: OnProgress = ignore_progress,
) -> Solution:
    """Route a team through weighted vertices, for the least sum of weighted arrival times.

    Args:
        problem: The vertices, the starts and any limit, which no route exceeds.
        method: The name of the solver.
        time_limit: In seconds.
        iterations: It stops at this or the time limit, whichever comes first. With neither, it
            stops after the method's own number.
        seed: Without a time limit, it gives the same routes on any number of threads.
        threads: By default, one for each core.
        warm_start: A route for each robot, start first, which may leave vertices out.
        on_progress: Is called with a `Progress` now and then, in the caller's thread.

    Returns:
        The best routes that the method finds, and their cost.

    Raises:
        InputError: If no routes within the limit are found. It says whether that is proven
            impossible.
    """
    if method not in METHODS:
        raise InputError(f"the method is {method!r}; give one of {', '.join(METHODS)}")
    if problem.is_limited and method not in _HONOUR_LIMITS:
        raise InputError(
            f"the method {method!r} cannot keep to a maximum length; give one of "
            f"{', '.join(_HONOUR_LIMITS)}"
        )
    options = Options(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=core_count() if threads is None else threads,
        on_progress=on_progress,
    )
    routes = [[start] for start in problem.starts]
    if warm_start is not None:
        routes = _checked_warm_start(problem, warm_start, method)
    if len(problem.to_visit()):
        refuse_impossible(problem)
        robots = _useful_robots(problem, routes)
        run = METHODS[method]
        if method == "auto" and len(robots) * 3 ** len(problem.to_visit()) <= _INSTANTLY_EXACT:
            run, options = exact, replace(options, time_limit=None)
        elif warm_start is not None:
            run = partial(_auto, warm_start=[routes[robot] for robot in robots])
        starts = tuple(problem.starts[robot] for robot in robots)
        limits = problem.limits[robots].tolist()
        found = run(replace(problem, starts=starts, max_length=limits), options)
        for robot, route in zip(robots, found, strict=True):
            routes[robot] = route
    if problem.is_limited:
        require_within_limits(problem, routes, method)
    return Solution(routes, problem.cost(routes))


def _useful_robots(problem: Problem, routes: list[list[int]]) -> list[int]:
    """Leave out idle robots that share a start with enough others to give each vertex its own.

    Those with the longest range stay.
    """
    enough = len(problem.to_visit())
    sharing: Counter[int] = Counter()
    robots = []
    for robot in (-problem.limits).argsort(kind="stable").tolist():
        route = routes[robot]
        sharing[route[0]] += 1
        if sharing[route[0]] <= enough or len(route) > 1:
            robots.append(robot)
    return sorted(robots)


def _checked_warm_start(
    problem: Problem, routes: Sequence[Sequence[int]], method: str
) -> list[list[int]]:
    if method != "auto":
        raise InputError(f"the method {method!r} takes no warm start; give the method 'auto'")
    firsts = [route[0] if len(route) else None for route in routes]
    if firsts != list(problem.starts):
        raise InputError(
            f"the warm start's routes begin at {firsts}; begin them at {list(problem.starts)}"
        )
    unvisited = set(problem.to_visit().tolist())
    for vertex in (vertex for route in routes for vertex in route[1:]):
        if vertex not in unvisited:
            raise InputError(
                f"the warm start visits {vertex}, which is a start, a repeat or no vertex; drop it"
            )
        unvisited.remove(vertex)
    return [[int(vertex) for vertex in route] for route in routes]
