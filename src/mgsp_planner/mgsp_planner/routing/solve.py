"""The one way in to every routing method."""

from dataclasses import dataclass
from pathlib import Path

from graph_builder.errors import InputError, require_count, require_positive
from graph_builder.kernels import core_count
from graph_builder.progress import OnProgress, ignore_progress
from mgsp_planner.documents import write_document
from mgsp_planner.routing.paper.grasp import grasp
from mgsp_planner.routing.problem import Problem

METHODS = {"auto": grasp, "paper": grasp}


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
    on_progress: OnProgress = ignore_progress,
) -> Solution:
    """Return the best routes that `method` finds.

    It stops after `iterations` (the method's own number if left out) or `time_limit` seconds,
    whichever comes first. Unless time runs out, a `seed` gives the same routes on any number of
    `threads`, of which the default is one a core. `on_progress` is called in the caller's thread.
    """
    if method not in METHODS:
        raise InputError(f"the method is {method!r}; give one of {', '.join(METHODS)}")
    if time_limit is not None:
        require_positive("the time limit", time_limit, infinite=True)
    if iterations is not None:
        require_count("the number of iterations", iterations)
    if threads is not None:
        require_count("the number of threads", threads)
    require_count("the seed", seed, least=0)
    routes = METHODS[method](
        problem,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads or core_count(),
        on_progress=on_progress,
    )
    return Solution(routes, problem.cost(routes))
