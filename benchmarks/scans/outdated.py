"""Searches of worlds with furniture that the map lacks, against a plan of the true world"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import mgsp
from benchmarks.markdown import print_header, print_row
from benchmarks.scans.worlds import furnished_file, judge
from benchmarks.sites import BUNDLED, Site, sites
from graph_builder.graphs.configuration_space import ConfigurationSpace

_SEEDS, _SETTINGS = range(100, 105), mgsp.Settings(margin=0, iterations=30)
_WITH_FURNITURE = "_furnitures"


def run(data: Path | None, *, quick: bool, seeds: range | None) -> None:
    """Print for each map what the furniture costs, and what the lidar costs without any."""
    print_header(
        "Map", "Exhausted", "Least coverage", "Touches", "Mean time / true plan's",
        "End / true plan's", "At worst", "Exact map, lidar on / off",
    )  # fmt: skip
    seeds = seeds or _SEEDS[: 1 if quick else None]
    for site in BUNDLED[:1] if quick else sites(data):
        _compare(site, [furnished_file(site, data, seed) for seed in seeds], data)
    for site, world in _floor_plans(data) if data and not quick else ():
        _compare(site, [world], data)


def _floor_plans(data: Path) -> Iterator[tuple[Site, Path]]:
    """Yield each public floor plan that comes with its furniture, from its roomiest place."""
    for world in sorted(data.glob(f"floor_plans/*{_WITH_FURNITURE}.yaml")):
        name = world.stem.removesuffix(_WITH_FURNITURE)
        x, y = ConfigurationSpace(mgsp.read_map(world), mgsp.Robot.radius).starts[0].tolist()
        yield Site(name, world.with_stem(name), 3, 3.0, (x, y)), world


def _compare(site: Site, worlds: Sequence[Path], data: Path | None) -> None:
    team = [replace(robot, turn_rate=math.inf) for robot in site.team()]
    plan = mgsp.plan_search(mgsp.read_map(site.file), team, _SETTINGS)
    exact = [mgsp.simulate(plan, lidar_range=reach).tracks.values() for reach in (10, 0)]
    on, off = (judge(site, site.file, list(driven), data).expected_time for driven in exact)
    coverages, touches, means, ends = [], 0, [], []
    for file in worlds:
        world = mgsp.read_map(file)
        result, best = mgsp.simulate(plan, world=world), mgsp.plan_search(world, team, _SETTINGS)
        driven = judge(site, file, list(result.tracks.values()), data)
        planned = judge(site, file, [route.trajectory for route in best.routes], data)
        coverages += [driven.coverage] * (result.outcome.value == "exhausted")
        touches += driven.touches
        means.append(driven.expected_time / planned.expected_time)
        ends.append(result.time / best.makespan)
    print_row(
        site.name,
        f"{len(coverages)} of {len(worlds)}",
        f"{min(coverages):.4f}" if coverages else "",
        touches,
        *(f"{ratio:.2f}" for ratio in (fmean(means), fmean(ends), max(ends), on / off)),
    )
