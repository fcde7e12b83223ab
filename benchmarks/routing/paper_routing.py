"""The paper's method against its Table 1, up to 318 vertices"""

from pathlib import Path
from statistics import mean

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import gap, published_rows
from benchmarks.routing.runs import run_method

_MOST_VERTICES = 318
_SEEDS = range(10)


def run(data: Path) -> None:
    """Print each row's gaps to the paper's best-known cost, in per cent."""
    rows = [row for row in published_rows(data) if row.case.size <= _MOST_VERTICES]
    print_header(
        "Instance", "Robots", "Best known", "Best gap", "Mean gap", "Paper's mean gap", "Seconds"
    )
    excesses = []
    for row in rows:
        runs = [run_method(row.case, "paper", seed=seed) for seed in _SEEDS]
        gaps = [gap(each.cost, row.best_known) for each in runs]
        seconds = mean(each.seconds for each in runs)
        excesses.append(mean(gaps) - row.mean_gap)
        figures = (f"{figure:.2f}" for figure in (min(gaps), mean(gaps), row.mean_gap, seconds))
        print_row(row.case.file.stem, row.case.robots, row.best_known, *figures)
    print_summary(
        f"Our mean gap differs from the paper's by {mean(excesses):+.2f} points on average, and by "
        f"{max(excesses):+.2f} at worst."
    )
