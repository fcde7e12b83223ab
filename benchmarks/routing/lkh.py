"""K. Helsgaun's LKH-3, from `elkai`, on unweighted cases. Its licence is non-commercial."""

import time

from benchmarks.routing.cases import Case
from benchmarks.routing.runs import Run


def run_lkh(case: Case, time_limit: float) -> Run:
    """Return its one final solution. A second call in the same process crashes it.

    The limit is on the processor time of the search. Preparing candidate edges comes on top.
    """
    from elkai._elkai import solve_problem  # Only the peer's own process loads it.

    # SPECIAL selects LKH-3's moves for constrained routing, which do far better here.
    parameters = [
        "SPECIAL",
        "PROBLEM_FILE = :stdin:",
        "RUNS = 1",
        "MAX_TRIALS = 1000000000",
        f"TIME_LIMIT = {time_limit}",
    ]
    # The depot is vertex 1. Saying so in a DEPOT_SECTION crashes `elkai`.
    problem = [
        "TYPE : TRP",
        f"DIMENSION : {case.size}",
        f"VEHICLES : {case.robots}",
        "EDGE_WEIGHT_TYPE : EXPLICIT",
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX",
        "EDGE_WEIGHT_SECTION",
        *(" ".join(map(str, row)) for row in case.matrix()),
    ]
    began = time.monotonic()
    tour = solve_problem("\n".join(parameters) + "\n", "\n".join(problem) + "\n")
    seconds = time.monotonic() - began
    cost = case.cost(_routes(tour, case.size))
    return Run(cost, seconds, [(seconds, cost)])


def _routes(tour: list[int], size: int) -> list[list[int]]:
    """Cut the tour at the depot and at its copies, whose ids follow those of the vertices."""
    routes: list[list[int]] = []
    for vertex_id in tour:
        if vertex_id == 1 or vertex_id > size:
            routes.append([0])
        else:
            routes[-1].append(vertex_id - 1)
    return routes
