"""`auto` against the paper's method and its baselines, with weights from 1 to 10"""

from pathlib import Path
from statistics import mean, median

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import Case, gap, sample
from benchmarks.routing.runs import run_method

_SPEEDUP_FROM_VERTICES = 442


def run(data: Path | None, *, quick: bool) -> None:
    """Print gaps to the best cost of `paper`, in per cent, and how soon `auto` reaches its mean."""
    print_header(
        "Instance/robots",
        "`paper` best",
        "`paper` mean",
        "`auto` median",
        "`auto` worst",
        "`kmeans`",
        "`clusters`",
        "`paper` (s)",
        "`auto` there (s)",
        "Times sooner",
    )
    cases = sample(data, quick=quick, weighted=True)
    results = {case: _compare(case, quick) for case in cases}
    no_worse = sum(worst_gap <= 0 for worst_gap, _ in results.values())
    speedup = min(results[case][1] for case in cases if case.size >= _SPEEDUP_FROM_VERTICES)
    print_summary(
        f"On {no_worse} of {len(cases)} rows the worst run of `auto` is no worse than the best of "
        f"`paper`. From {_SPEEDUP_FROM_VERTICES} vertices up it reaches that method's mean cost at "
        f"least {speedup:.0f} times sooner.",
    )


def _compare(case: Case, quick: bool) -> tuple[float, float]:
    """Print a row, and return the worst gap of `auto` and its speed-up."""
    limit = case.time_limit
    papers = [run_method(case, "paper", seed=seed) for seed in range(1 if quick else 2)]
    autos = [run_method(case, time_limit=limit, seed=seed) for seed in range(1 if quick else 3)]
    baselines = [run_method(case, name, time_limit=limit).cost for name in ("kmeans", "clusters")]
    paper_best, paper_mean = min(each.cost for each in papers), mean(each.cost for each in papers)
    paper_seconds = mean(each.seconds for each in papers)
    costs = [each.cost for each in autos]
    reached = median(each.time_to(paper_mean) for each in autos)
    gaps = [gap(cost, paper_best) for cost in (paper_mean, median(costs), max(costs), *baselines)]
    print_row(
        case,
        paper_best,
        *(f"{each:+.2f}" for each in gaps),
        f"{paper_seconds:.2f}",
        f"{reached:.3f}",
        f"{paper_seconds / reached:.0f}",
    )
    return gap(max(costs), paper_best), paper_seconds / reached
