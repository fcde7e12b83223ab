"""`auto` against proven optima, in one second each"""

from pathlib import Path

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import Case
from benchmarks.routing.runs import run_method

# Instance, robots and the published optimum, for unrounded distances and no capacity.
_OPTIMA = (
    ("E-n51-k5", 5, 2209.64),
    ("E-n76-k10", 10, 2310.09),
    ("E-n76-k14", 14, 2005.40),
    ("E-n76-k15", 15, 1962.47),
)
_LAST_DIGIT = 0.01


def run(data: Path, *, quick: bool) -> None:
    """Print the best and worst cost of each instance, and when the slowest seed was optimal."""
    print_header("Instance/robots", "Optimum", "Best", "Worst", "Slowest to reach it (s)")
    hits = []
    for name, robots, optimum in _OPTIMA:
        case = Case(data / "cvrplib" / f"{name}.vrp", robots, rounded=False)
        runs = [run_method(case, time_limit=1, seed=seed) for seed in range(1 if quick else 3)]
        costs = [each.cost for each in runs]
        hits += [abs(cost - optimum) < _LAST_DIGIT for cost in costs]
        slowest = max(each.time_to(optimum + _LAST_DIGIT) for each in runs)
        print_row(case, *(f"{x:.2f}" for x in (optimum, min(costs), max(costs))), f"{slowest:.3f}")
    print_summary(f"{sum(hits)} of {len(hits)} runs end at the optimum.")
