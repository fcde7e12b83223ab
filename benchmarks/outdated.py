"""Searches of worlds with furniture that the map lacks, against a plan of the true world"""

import math
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import mgsp
from benchmarks.markdown import print_header, print_row
from benchmarks.sites import BUNDLED, sites
from benchmarks.worlds import furnished_file, judge

_SEEDS, _SETTINGS = range(100, 105), mgsp.Settings(margin=0, iterations=30)


def run(data: Path | None, *, quick: bool, seeds: range | None) -> None:
    """Print for each map what the furniture costs, and what the lidar costs without any."""
    print_header(
        "Map", "Exhausted", "Least coverage", "Touches", "Mean time / true plan's",
        "End / true plan's", "Exact map, lidar on / off",
    )  # fmt: skip
    seeds = seeds or _SEEDS[: 1 if quick else None]
    for site in BUNDLED[:1] if quick else sites(data):
        team = [replace(robot, turn_rate=math.inf) for robot in site.team()]
        plan = mgsp.plan_search(mgsp.read_map(site.file), team, _SETTINGS)
        exact = [mgsp.simulate(plan, lidar_range=reach).tracks.values() for reach in (10, 0)]
        on, off = (judge(site, site.file, list(it), data).expected_time for it in exact)
        coverages, touches, means, ends = [], 0, [], []
        for seed in seeds:
            world = mgsp.read_map(file := furnished_file(site, data, seed))
            result, best = (
                mgsp.simulate(plan, world=world),
                mgsp.plan_search(world, team, _SETTINGS),
            )
            driven = judge(site, file, list(result.tracks.values()), data)
            planned = judge(site, file, [route.trajectory for route in best.routes], data)
            coverages += [driven.coverage] * (result.outcome.value == "exhausted")
            touches += driven.touches
            means.append(driven.expected_time / planned.expected_time)
            ends.append(result.time / best.makespan)
        print_row(
            site.name,
            f"{len(coverages)} of {len(seeds)}",
            f"{min(coverages):.4f}" if coverages else "",
            touches,
            *(f"{it:.2f}" for it in (fmean(means), fmean(ends), on / off)),
        )
