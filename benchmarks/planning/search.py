"""The three methods of planning a search"""

import math
import time
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from types import ModuleType

import numpy as np

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.referee import load_referee
from benchmarks.sites import Site, reference_searches, sites
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import build_roadmap

_SETTINGS = {
    "`auto`": mgsp.Settings(time_limit=10, margin=0),
    "`auto`, 1 s": mgsp.Settings(time_limit=1, margin=0),
    "`greedy`": mgsp.Settings(method="greedy", margin=0),
    "`paper`": mgsp.Settings(method="paper", time_limit=10, margin=0),
}
_ANNEALED = "Annealed reference"

Figures = dict[str, float]


def run(data: Path | None, *, quick: bool) -> None:
    """Print each method's mean detection time of the earliest 99% of the area, in seconds."""
    referee, annealed = load_referee(data), _annealed_references(data)
    chosen = sites(data)[: 1 if quick else None]
    columns = [*_SETTINGS, _ANNEALED] if annealed else list(_SETTINGS)
    print_header("Map", "Robots", "Range (m)", "Start", *columns)
    rows, scores = [], []
    for site in chosen:
        score = {name: _score(site, settings, referee) for name, settings in _SETTINGS.items()}
        times = {name: figures["e99"] for name, figures in score.items()}
        times[_ANNEALED] = annealed.get(site.name, math.nan)
        start = ",".join(f"{coordinate:g}" for coordinate in site.start)
        cells = (f"{times[name]:.2f}" for name in columns)
        print_row(site.name, site.robots, f"{site.sensor_range:g}", start, *cells)
        rows.append(times)
        scores.append(score)
    ratios = (f"{_mean_ratio(rows, name):.3f} of {name}" for name in columns[1:])
    print_summary(
        f"As geometric means, `auto` needs {'; '.join(ratios)}. Its coverage is at least "
        f"{min(score['`auto`']['coverage'] for score in scores):.4f}. Reading a map and building "
        f"its roadmap takes at most {max(map(_build_seconds, chosen)):.1f} s."
    )
    print_summary(_agreement(scores) if referee else "There is no referee: mgsp scored these.")


def _annealed_references(data: Path | None) -> dict[str, float]:
    rows = zip(sites(data), reference_searches(data), strict=True) if data else []
    return {site.name: float(row["annealed_e99"]) for site, row in rows if row.get("annealed_e99")}


def _score(site: Site, settings: mgsp.Settings, referee: ModuleType | None) -> Figures:
    """Plan for robots that turn instantly, and score the plan by the referee if there is one."""
    team = [replace(robot, turn_rate=math.inf) for robot in site.team()]
    plan = mgsp.plan_search(mgsp.read_map(site.file), team, settings)
    if plan.expected_time < plan.lower_bound:
        raise ValueError(f"the {plan.method} plan for {site.name} beats its lower bound")
    if referee is None:
        times, seen = plan.curve.T
        levels = np.linspace(0, 0.99, 10_000)
        e99 = np.interp(levels, seen, times, right=math.inf).mean()
        return {"e99": float(e99), "coverage": plan.coverage}
    paths, robot = [np.array(route.path) for route in plan.routes], team[0]
    grid = referee.Grid(site.file)
    figures = referee.score(grid, paths, robot.radius, robot.speed, robot.sensor_range)
    return figures | {"stated": plan.expected_time}


def _mean_ratio(rows: list[Figures], name: str) -> float:
    """Leave out the maps on which that method does not see 99%."""
    return geometric_mean(row["`auto`"] / row[name] for row in rows if math.isfinite(row[name]))


def _agreement(scores: list[dict[str, Figures]]) -> str:
    autos = [score["`auto`"] for score in scores]
    difference = max(abs(auto["stated"] / auto["expected_time"] - 1) for auto in autos)
    clearance = min(figures["clearance"] for score in scores for figures in score.values())
    return (
        f"The referee scored these. The expected time that `auto` states is within "
        f"{difference:.1%} of the referee's, and no path comes nearer to a wall than "
        f"{clearance:.5f} m."
    )


def _build_seconds(site: Site) -> float:
    began = time.perf_counter()
    space = ConfigurationSpace(mgsp.read_map(site.file), mgsp.Robot.radius, [site.start])
    build_roadmap(space, site.sensor_range, 0.0)
    return time.perf_counter() - began
