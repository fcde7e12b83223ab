"""Searches with no map, against frontier explorers and against a plan of the true map"""

import math
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.missions.misses import uncertain_rows
from benchmarks.scans.worlds import judge
from benchmarks.sites import BUNDLED, Site, sites

_SETTINGS = mgsp.Settings(margin=0, iterations=30)


def run(data: Path | None, *, quick: bool) -> None:
    """Print the mean detection time of the earliest 95%, and its ratio to each baseline's."""
    rows = uncertain_rows(data)
    chosen = [site for site in sites(data) if site.file in rows or not rows]
    names = ["known", "utility", "frontier"] if rows and not quick else ["known"]
    print_header("Map", "Outcome", "Coverage", "Time (s)", *(f"/ {name}" for name in names))
    ratios = []
    for site in BUNDLED[:1] if quick else chosen:
        world = mgsp.read_map(site.file)
        team = [replace(robot, turn_rate=math.inf) for robot in site.team()]
        result = mgsp.explore(world, team, settings=_SETTINGS, seed=1)
        score = judge(site, site.file, list(result.tracks.values()), data)
        row = rows.get(site.file) or {"known_e95": _with_the_map(site, world, team, data)}
        ratios.append([score.e95 / float(row[f"{name}_e95"]) for name in names])
        figures = (
            f"{score.coverage:.4f}",
            f"{score.e95:.1f}",
            *(f"{ratio:.2f}" for ratio in ratios[-1]),
        )
        print_row(site.name, result.outcome.value + ", touching" * score.touches, *figures)
    means = (
        f"{geometric_mean(column):.2f} of {name}"
        for name, *column in zip(names, *ratios, strict=True)
    )
    print_summary(f"The geometric means are {', '.join(means)}.")


def _with_the_map(site: Site, world: mgsp.Map, team: list[mgsp.Robot], data: Path | None) -> float:
    routes = mgsp.plan_search(world, team, _SETTINGS).routes
    return judge(site, site.file, [route.trajectory for route in routes], data).e95
