"""`auto` against the best-known costs of the paper's Table 1"""

from pathlib import Path
from statistics import mean, median

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import gap, published_rows
from benchmarks.routing.runs import run_method

_SECONDS = 1
_QUICK_STRIDE = 7  # No multiple of an instance's five rows, so the team size varies too.


def run(data: Path, *, quick: bool) -> None:
    """Print the gap of each row's median cost, in per cent."""
    rows = published_rows(data)[:: _QUICK_STRIDE if quick else 1]
    seeds = range(1 if quick else 3)
    print_header(
        "Instance/robots", "Seconds", "Best known", "Median", "Gap", "Worst gap", "Paper's mean gap"
    )
    gaps = []
    for row in rows:
        costs = [run_method(row.case, time_limit=_SECONDS, seed=seed).cost for seed in seeds]
        gaps.append(gap(median(costs), row.best_known))
        figures = (f"{x:+.2f}" for x in (gaps[-1], gap(max(costs), row.best_known), row.mean_gap))
        print_row(row.case, _SECONDS, row.best_known, median(costs), *figures)
    reached = sum(each <= 0 for each in gaps)
    print_summary(
        f"{reached} of {len(rows)} rows are at or below the best known. The mean gap is "
        f"{mean(gaps):+.2f}%, and the paper's is "
        f"{mean(row.mean_gap for row in rows):+.2f}%.",
    )
