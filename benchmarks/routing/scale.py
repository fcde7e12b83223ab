"""`auto` from 1,002 to 13,509 vertices, each in a fresh process"""

import math
import time
from pathlib import Path

from benchmarks.markdown import print_header, print_row
from benchmarks.processes import fresh_process, peak_megabytes
from benchmarks.routing.cases import Case, gap, tsplib_case
from benchmarks.routing.runs import Run, run_method, timed_solve

_INSTANCES = ("pr1002", "fnl4461", "usa13509")
_ROBOTS = 20
_ITERATIONS = 2


def run(data: Path | None, *, quick: bool) -> None:
    """Print costs as per cent above the final one, at seconds counted from the process's start."""
    limit = 4 if quick else 20
    moments = [limit / 4, limit / 2, 3 * limit / 4]
    print_header(
        "Instance/robots",
        "First solution (s)",
        "First gap",
        *(f"At {moment:g} s" for moment in moments),
        f"Cost after a {limit} s limit",
        "Peak memory (MB)",
        f"{_ITERATIONS} iterations (s)",
    )
    for name in _INSTANCES[-1:] if quick else _INSTANCES:
        case = tsplib_case(data, name, _ROBOTS)
        # This also leaves compiled kernels on disk for the fresh process.
        fixed_work = run_method(case, iterations=_ITERATIONS)
        with fresh_process() as process:
            cold, megabytes = process.submit(_solve, case, limit, time.monotonic()).result()
        first_seconds, first_cost = cold.trace[0]
        costs = (first_cost, *map(cold.cost_at, moments))
        print_row(
            case,
            f"{first_seconds:.2f}",
            *(f"{gap(cost, cold.cost):+.2f}" if math.isfinite(cost) else "none" for cost in costs),
            cold.cost,
            f"{megabytes:.0f}",
            f"{fixed_work.seconds:.2f}",
        )


def _solve(case: Case, limit: float, began: float) -> tuple[Run, float]:
    """Return the run, and this process's peak megabytes."""
    cold = timed_solve(case, case.problem(), began, time_limit=limit)
    return cold, peak_megabytes()
