"""Simulated robots against their plan, with the default turn rate and margin and no faults"""

from pathlib import Path
from statistics import mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.sites import Site, sites


def run(data: Path | None, *, quick: bool) -> None:
    """Print the planned and the driven figures for each map, alone and as a team."""
    print_header(
        "Map", "Robots", "Planned (s)", "With the start wait (s)", "Driven (s)", "Difference",
        "Driven coverage", "Least separation (m)",
    )  # fmt: skip
    chosen = sites(data)[: 1 if quick else None]
    alone = max((_compare(site, 1) for site in chosen), key=abs)
    team = mean(_compare(site, site.robots) for site in chosen)
    print_summary(
        f"One robot differs by at most {alone:+.1%}, and a team by {team:+.1%} on average."
    )


def _compare(site: Site, robots: int) -> float:
    """Print a row, and return the fraction by which driving takes longer than the plan says."""
    map, team = mgsp.read_map(site.file), site.team(robots)
    plan = mgsp.plan_search(map, team, mgsp.Settings(time_limit=3))
    run = mgsp.simulate(plan)
    driven = mgsp.evaluate(
        map, team, [trajectory[:, [1, 2, 0]] for trajectory in run.tracks.values()]
    )
    promised = plan.expected_time + (plan.start_wait or 0.0)
    difference = driven.expected_time / promised - 1
    print_row(
        site.name,
        robots,
        *(f"{seconds:.1f}" for seconds in (plan.expected_time, promised, driven.expected_time)),
        f"{difference:+.1%}",
        f"{driven.coverage:.3f}",
        f"{run.min_separation:.2f}" if run.min_separation else "",
    )
    return difference
