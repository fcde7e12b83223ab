"""What a second core gains, and what starting and compiling cost"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import Case, tsplib_case
from benchmarks.routing.runs import run_method

# Instance, robots, and iterations that take about two seconds.
_BUDGETS = (("lin318", 4, 300), ("rat575", 6, 150), ("pr1002", 10, 80))
_REPEATS = 3
_SOLVER_SECONDS = 0.2


def run(data: Path | None, *, quick: bool) -> None:
    """Print the time to one cost on one core and on two. The quick form compiles nothing anew."""
    print_header("Instance/robots", "Iterations", "Cost", "1 core (s)", "2 cores (s)", "Speed-up")
    speedup = min(
        _speedup(tsplib_case(data, name, robots), iterations)
        for name, robots, iterations in _BUDGETS[: 1 if quick else None]
    )
    small = tsplib_case(data, "berlin52", 4)
    outside = median(_time_outside_solver(small)[0] for _ in range(3))
    print_summary(
        f"Two cores are at least {speedup:.2f} times as fast as one. `mgsp solve` on {small} "
        f"spends {outside:.2f} s outside the solver."
    )
    if not quick:
        with tempfile.TemporaryDirectory() as empty:
            first, messages = _time_outside_solver(small, NUMBA_CACHE_DIR=empty)
        says = "says" if "Compiling" in messages else "does not say"
        print_summary(f"Its first run spends {first:.0f} s, and {says} that it compiles.")


def _speedup(case: Case, iterations: int) -> float:
    """Print a row, and return how much sooner two cores reach the final cost of one."""
    runs = [run_method(case, iterations=iterations, threads=count) for count in (1, 2) * _REPEATS]
    one = runs[0]
    # Other work on a computer only ever adds time, so the least is the truest.
    alone, together = (min(each.time_to(one.cost) for each in runs[k::2]) for k in (0, 1))
    figures = (f"{figure:.2f}" for figure in (alone, together, alone / together))
    print_row(case, iterations, one.cost, *figures)
    return alone / together


def _time_outside_solver(case: Case, **environment: str) -> tuple[float, str]:
    """Return the command's wall time beyond its time limit, which `auto` uses up, and stderr."""
    command = [str(Path(sys.executable).with_name("mgsp")), "solve", str(case.file)]
    command += ["--robots", str(case.robots), "--time-limit", str(_SOLVER_SECONDS)]
    began = time.monotonic()
    finished = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    )
    return time.monotonic() - began - _SOLVER_SECONDS, finished.stderr
