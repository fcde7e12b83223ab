"""What more time buys a search plan, beside the lower bound"""

import math
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.sites import sites
from mgsp_planner.model.score import expected_time_of_first

_USUAL_LIMIT = 10


def run(data: Path | None, *, quick: bool) -> None:
    """Print the mean time of the earliest 99% by the time limit, over that of the usual limit."""
    limits = (1,) if quick else (1, 100)
    print_header(
        "Map", f"{_USUAL_LIMIT} s (s)", *(f"{limit} s" for limit in limits), "Over the bound"
    )
    rows = []
    for site in sites(data):
        map = mgsp.read_map(site.file)
        team = [replace(robot, turn_rate=math.inf) for robot in site.team()]
        usual, *others = plans = [
            mgsp.plan_search(map, team, mgsp.Settings(time_limit=limit, margin=0))
            for limit in (_USUAL_LIMIT, *limits)
        ]
        if any(plan.expected_time < usual.lower_bound for plan in plans):
            raise ValueError(f"a plan for {site.name} beats the lower bound")
        rows.append([*(_earliest(plan) / _earliest(usual) for plan in others), 1 + usual.gap])
        print_row(site.name, f"{_earliest(usual):.2f}", *(f"{ratio:.3f}" for ratio in rows[-1]))
    means = (f"{geometric_mean(column):.3f}" for column in zip(*rows, strict=True))
    print_summary(f"The geometric means are {', '.join(means)}.")


def _earliest(plan: mgsp.Plan) -> float:
    return expected_time_of_first(0.99, plan.curve)
