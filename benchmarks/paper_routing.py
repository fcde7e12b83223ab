"""The paper's method against its Table 1, up to 318 vertices"""

import csv
import math
import time
from itertools import accumulate, pairwise
from pathlib import Path
from statistics import mean

from benchmarks.markdown import print_header, print_row
from mgsp_planner.routing.files import read_problem
from mgsp_planner.routing.solve import solve

_INSTANCES = ("berlin52", "bier127", "gil262", "lin318")
_SEEDS = range(10)
_ALLOWED_EXCESS = 1.0  # Points of gap above the paper's mean.


def run(data: Path) -> None:
    """Print each row's gaps to the paper's best-known cost, in per cent."""
    with (data / "reference" / "mtdp.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["instance"] in _INSTANCES]
    print_header(
        "Instance", "Robots", "Best known", "Best gap", "Mean gap", "Paper's mean gap", "Seconds"
    )
    excesses = []
    for row in rows:
        file = data / "tsplib" / f"{row['instance']}.tsp"
        costs, seconds = _measure(file, int(row["robots"]))
        gaps = [100 * (cost / int(row["best_known"]) - 1) for cost in costs]
        published = float(row["grasp_vnd_mean_gap_pct"])
        excesses.append(mean(gaps) - published)
        figures = (f"{figure:.2f}" for figure in (min(gaps), mean(gaps), published, seconds))
        print_row(row["instance"], row["robots"], row["best_known"], *figures)
    within = sum(excess <= _ALLOWED_EXCESS for excess in excesses)
    print(
        f"\n{within} of {len(rows)} rows are at most {_ALLOWED_EXCESS:g} point above the paper's "
        f"mean gap. The difference is {mean(excesses):+.2f} on average and {max(excesses):+.2f} at "
        "worst."
    )


def _measure(file: Path, robots: int) -> tuple[list[int], float]:
    """Return the cost for each seed, and the mean wall time of a run."""
    problem = read_problem(file, robots=robots)
    solve(problem, method="paper", iterations=1)  # Keeps compilation out of the timing.
    began = time.perf_counter()
    solutions = [solve(problem, method="paper", seed=seed) for seed in _SEEDS]
    seconds = (time.perf_counter() - began) / len(solutions)
    return [_recomputed_cost(file, robots, solution.routes) for solution in solutions], seconds


def _recomputed_cost(file: Path, robots: int, routes: list[list[int]]) -> int:
    """Check and price the routes with none of the product's code, not even its reader."""
    rows = [line.split() for line in file.read_text().splitlines()]
    points = [(float(row[1]), float(row[2])) for row in rows if row and row[0].isdigit()]
    visited = sorted(vertex for route in routes for vertex in route[1:])
    if [route[0] for route in routes] != [0] * robots or visited != list(range(1, len(points))):
        raise ValueError(f"the routes for {file.name} with {robots} robots are no solution")
    return sum(
        sum(accumulate(int(math.dist(points[a], points[b]) + 0.5) for a, b in pairwise(route)))
        for route in routes
    )
