"""Simulated robots against their plan, with the default turn rate and margin and no faults"""

from pathlib import Path
from statistics import mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_verdict
from benchmarks.referee import Row, map_name, reference_searches, start_of

_ALONE_TARGET, _TEAM_TARGET = 0.05, 0.15


def run(data: Path, *, quick: bool) -> None:
    """Print the planned and the driven figures for each reference map, alone and as a team."""
    print_header(
        "Map", "Robots", "Planned (s)", "Driven (s)", "Difference", "Driven coverage",
        "Least separation (m)",
    )  # fmt: skip
    rows = reference_searches(data)[: 1 if quick else None]
    alone = max((_compare(data, row, 1) for row in rows), key=abs)
    team = mean(_compare(data, row, int(row["robots"])) for row in rows)
    print_verdict(
        abs(alone) <= _ALONE_TARGET and abs(team) <= _TEAM_TARGET,
        f"One robot differs by at most {alone:+.1%} (target {_ALONE_TARGET:.0%}), and a team by "
        f"{team:+.1%} on average (target {_TEAM_TARGET:.0%}).",
    )


def _compare(data: Path, row: Row, robots: int) -> float:
    """Print a row, and return by what share the driven expected time is above the plan's."""
    map, reach = mgsp.read_map(data / row["map"]), float(row["sensor_range"])
    team = [mgsp.Robot(name=str(n), start=start_of(row), sensor_range=reach) for n in range(robots)]
    plan = mgsp.plan_search(map, team, mgsp.Settings(time_limit=3))
    run = mgsp.simulate(plan)
    driven = mgsp.evaluate(
        map, team, [trajectory[:, [1, 2, 0]] for trajectory in run.tracks.values()]
    )
    difference = driven.expected_time / plan.expected_time - 1
    print_row(
        map_name(row),
        robots,
        *(f"{score.expected_time:.1f}" for score in (plan, driven)),
        f"{difference:+.1%}",
        f"{driven.coverage:.3f}",
        f"{run.min_separation:.2f}" if run.min_separation else "",
    )
    return difference
