"""Plans for a detector that misses, against a sure detector's plan driven to and fro"""

import csv
import math
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.referee import load_referee
from benchmarks.sites import BUNDLED, Site, sites
from mgsp_planner.model.score import expected_time_of_first


def missing_team(site: Site, **traits: float) -> list[mgsp.Robot]:
    """Return the site's robots, with a chance of 0.6 up to a third of the range, 0.1 at its end."""
    table = (site.sensor_range / 3, 0.6), (site.sensor_range, 0.1)
    return [replace(robot, detection=table, **traits) for robot in site.team()]


def run(data: Path | None, *, quick: bool) -> None:
    """Print the mean detection time of the earliest 95%, and its ratio to the best baseline's."""
    rows, referee = uncertain_rows(data), load_referee(data)
    chosen = (
        BUNDLED[:1] if quick else [site for site in sites(data) if site.file in rows or not rows]
    )
    settings = mgsp.Settings(margin=0, time_limit=1 if quick else 10)
    print_header("Map", "Time (s)", "Baseline (s)", "Ratio", "Stated coverage", "Judged coverage")
    ratios = []
    for site in chosen:
        map, team = mgsp.read_map(site.file), missing_team(site, turn_rate=math.inf, min_passage=0)
        plan = mgsp.plan_search(map, team, settings)
        time, coverage = expected_time_of_first(0.95, plan.curve), plan.coverage
        if referee:
            paths, first = [route.path for route in plan.routes], team[0]
            score = referee.score_with_misses(
                referee.Grid(site.file),
                paths,
                first.radius,
                first.speed,
                first.detection,
                timed=True,
            )
            time, coverage = score["e95"], score["coverage"]
        if row := rows.get(site.file):
            baseline = min(float(row[f"misses_{name}_e95"]) for name in ("greedy", "repeated"))
        else:
            baseline = min(_to_and_fro(map, team, settings, fraction) for fraction in (1.0, 0.75))
        ratios.append(time / baseline)
        figures = f"{time:.1f}", f"{baseline:.1f}", f"{ratios[-1]:.3f}"
        print_row(site.name, *figures, f"{plan.coverage:.4f}", f"{coverage:.4f}" if referee else "")
    print_summary(f"The geometric mean of the ratios is {geometric_mean(ratios):.3f}.")


def uncertain_rows(data: Path | None) -> dict[Path, dict[str, str]]:
    """Return the public baselines for searches with no map and with misses, by the map's file."""
    if data is None or not (file := data / "reference" / "uncertain.csv").exists():
        return {}
    with file.open() as table:
        return {data / row["map"]: row for row in csv.DictReader(table)}


def _to_and_fro(
    map: mgsp.Map, team: list[mgsp.Robot], settings: mgsp.Settings, fraction: float
) -> float:
    sure = [
        replace(robot, detection=(), sensor_range=fraction * robot.sensor_range) for robot in team
    ]
    routes = mgsp.plan_search(map, sure, settings).routes
    paths = [np.vstack([route.path, route.path[::-1]] * 2) for route in routes]
    return expected_time_of_first(0.95, mgsp.evaluate(map, team, paths).curve)
