"""Simulated robots against their plan, with the default turn rate and margin and no faults"""

from pathlib import Path
from statistics import mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.sites import Site, sites


def run(data: Path | None, *, quick: bool) -> None:
    """Print the planned and the driven figures for each map, alone and as a team."""
    print_header(
        "Map", "Robots", "Planned (s)", "Driven (s)", "Difference", "Driven coverage",
        "Least separation (m)",
    )  # fmt: skip
    chosen = sites(data)[: 1 if quick else None]
    alone = max((_compare(site, 1) for site in chosen), key=abs)
    team = mean(_compare(site, site.robots) for site in chosen)
    print_summary(
        f"One robot differs by at most {alone:+.1%}, and a team by {team:+.1%} on average."
    )


def _compare(site: Site, robots: int) -> float:
    """Print a row, and return by what fraction the driven expected time is above the plan's."""
    map, team = mgsp.read_map(site.file), site.team(robots)
    plan = mgsp.plan_search(map, team, mgsp.Settings(time_limit=3))
    run = mgsp.simulate(plan)
    driven = mgsp.evaluate(
        map, team, [trajectory[:, [1, 2, 0]] for trajectory in run.tracks.values()]
    )
    difference = driven.expected_time / plan.expected_time - 1
    print_row(
        site.name,
        robots,
        *(f"{score.expected_time:.1f}" for score in (plan, driven)),
        f"{difference:+.1%}",
        f"{driven.coverage:.3f}",
        f"{run.min_separation:.2f}" if run.min_separation else "",
    )
    return difference
