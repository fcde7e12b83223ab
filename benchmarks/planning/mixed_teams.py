"""Cameras, range limits, checkpoints and unlike robots: `auto` against `greedy`, and as driven"""

from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.sites import sites
from mgsp_planner.model.trajectory import length_of

_MAPS = ("nav2_depot", "aws_bookstore", "potholes", "office", "warehouse", "rooms")
_SECONDS = 5


def run(data: Path | None, *, quick: bool) -> None:
    """Print a row for each map and kind of team."""
    print_header(
        "Map", "Team", "`greedy` (s)", "Its coverage", "`auto` (s)", "Its coverage", "Driven (s)",
        "Driven coverage", "Most of a limit used",
    )  # fmt: skip
    ratios, used = [], [0.0]
    for site in [site for site in sites(data) if site.name in _MAPS][: 1 if quick else None]:
        map = mgsp.read_map(site.file)
        for kind, team in _teams(map, site.team()).items():
            greedy = mgsp.plan_search(map, team, mgsp.Settings(method="greedy"))
            plan = mgsp.plan_search(map, team, mgsp.Settings(time_limit=_SECONDS))
            paths = [
                trajectory[:, [1, 2, 0, 3]] for trajectory in mgsp.simulate(plan).tracks.values()
            ]
            fraction = max(length_of(path) / team[0].range_limit for path in paths)
            scores = greedy, plan, mgsp.evaluate(map, team, paths)
            figures = [(f"{score.expected_time:.1f}", f"{score.coverage:.3f}") for score in scores]
            print_row(site.name, kind, *sum(figures, ()), f"{fraction:.3f}" if fraction else "")
            used.append(fraction)
            if not fraction:
                ratios.append(plan.expected_time / greedy.expected_time)
    print_summary(
        f"No robot drives more than {max(used):.3f} of its limit. Without limits, `auto` needs "
        f"{geometric_mean(ratios):.3f} of the time of `greedy`, as a geometric mean.",
    )


def _teams(map: mgsp.Map, plain: list[mgsp.Robot]) -> dict[str, list[mgsp.Robot]]:
    """Return the teams. Limits and checkpoints are taken from a plan for the `plain` one."""
    routes = mgsp.plan_search(map, plain, mgsp.Settings(method="greedy")).routes
    limit, (first, *others) = 0.7 * max(route.length for route in routes), plain
    checkpoints = tuple(route.waypoints[len(route.waypoints) // 2] for route in routes)
    return {
        "cameras": [replace(robot, field_of_view=1.2) for robot in plain],
        "unlike": [replace(first, radius=0.12, speed=1, sensor_range=2), *others],
        "checkpoints": [replace(first, checkpoints=checkpoints), *others],
        "limits": [replace(robot, range_limit=limit, return_to_start=True) for robot in plain],
    }
