"""Range limits: `auto` against the repairmen paper's tables and against its method"""

import math
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import Case, gap
from benchmarks.routing.runs import run_method
from mgsp_base.errors import InputError

# From Ha Bang Ban (2017): instance, robots, limit, and the least cost that the row gives for any
# method. Table 9 has no limits, and its first four costs are optima.
_TABLES = (
    ("CMT6", 6, 200, 2011.86),
    ("CMT7", 11, 160, 2332.44),
    ("CMT8", 9, 230, 4360.79),
    ("CMT9", 14, 200, 5369.92),
    ("CMT10", 18, 200, 6873.20),
    ("CMT13", 11, 720, 6925.13),
    ("CMT14", 11, 1040, 3937.02),
    ("E-n51-k5", 5, None, 2209.64),
    ("E-n76-k10", 10, None, 2310.09),
    ("E-n76-k14", 14, None, 2005.40),
    ("E-n76-k15", 15, None, 1962.47),
    ("E-n101-k8", 8, None, 4862.12),
    ("E-n101-k14", 14, None, 3314.23),
)
# Instance, robots, whether the return counts, and two limits. The tighter is about the least for
# which short runs found routes; the other lies a third of the way to where it stops binding.
_BINDING = (
    ("CMT6", 6, False, (76, 73)),
    ("CMT6", 6, True, (109, 102)),
    ("CMT8", 9, True, (113, 106)),
    ("CMT9", 4, False, (189, 179)),
    ("CMT9", 14, True, (104, 100)),
    ("CMT13", 4, True, (246, 239)),
)
_SECONDS = 2.0
_LAST_DIGIT = 0.01
_ROUNDING = 1e-6


def run(data: Path, *, quick: bool) -> None:
    """Print the costs on the paper's Tables 5 and 9, and then where the limit binds."""
    _tables(data, quick)
    print()
    _binding(data, quick)


def _tables(data: Path, quick: bool) -> None:
    print_header("Instance/robots", "Limit", "Published", "`auto`", "Gap", "`repairmen`", "Its gap")
    reached = []
    for name, robots, limit, published in _TABLES[:: 4 if quick else 1]:
        case = Case(data / "cvrplib" / f"{name}.vrp", robots, rounded=False, max_length=limit)
        auto, repairmen = _cost(case, "auto", time_limit=_SECONDS), _cost(case, "repairmen")
        reached.append(auto < published + _LAST_DIGIT)
        figures = (text for x in (auto, repairmen) for text in (_shown(x), _gap(x, published)))
        print_row(case, limit or "none", _shown(published), *figures)
    print_summary(
        f"On {sum(reached)} of {len(reached)} rows `auto` is at or below the published cost.",
    )


def _binding(data: Path, quick: bool) -> None:
    print_header(
        "Instance/robots",
        "Return",
        "Limit",
        "No limit",
        "`auto` best",
        "`auto` worst",
        "`repairmen` best",
        "Its feasible runs",
    )
    results = []
    for name, robots, returns, limits in _BINDING[:: 3 if quick else 1]:
        free = Case(data / "cvrplib" / f"{name}.vrp", robots, rounded=False)
        unlimited = _cost(free, "auto", time_limit=_SECONDS)
        for limit in limits:
            case = replace(free, max_length=limit, return_to_start=returns)
            results.append(_compare(case, unlimited, quick))
    no_worse = sum(auto < paper + _ROUNDING for auto, paper in results)
    gaps = [gap(auto, paper) for auto, paper in results if math.isfinite(auto + paper)]
    print_summary(
        f"On {no_worse} of {len(results)} rows every run of `auto` is feasible and no worse than "
        f"the best of `repairmen`. Both have routes on {len(gaps)} rows, where the mean gap of the "
        f"worst `auto` is {mean(gaps or [math.nan]):+.2f}%.",
    )


def _compare(case: Case, unlimited: float, quick: bool) -> tuple[float, float]:
    """Print a row, and return the worst cost of `auto` and the best of `repairmen`."""
    autos = [_cost(case, "auto", time_limit=_SECONDS, seed=s) for s in range(1 if quick else 2)]
    papers = [_cost(case, "repairmen", seed=seed) for seed in range(1 if quick else 3)]
    print_row(
        case,
        "yes" if case.return_to_start else "no",
        case.max_length,
        *map(_shown, (unlimited, min(autos), max(autos), min(papers))),
        f"{sum(map(math.isfinite, papers))} of {len(papers)}",
    )
    return max(autos), min(papers)


def _cost(case: Case, method: str, **options: Any) -> float:
    """Return the cost of one run, which is infinite if it finds no feasible routes."""
    try:
        return run_method(case, method, **options).cost
    except InputError as error:
        if not str(error).startswith("no feasible solution"):
            raise
        return math.inf


def _shown(cost: float) -> str:
    return f"{cost:.2f}" if math.isfinite(cost) else "none"


def _gap(cost: float, reference: float) -> str:
    return f"{round(gap(cost, reference), 2) + 0.0:+.2f}"
