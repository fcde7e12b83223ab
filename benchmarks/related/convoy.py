"""Convoys: the exact method's time, and local search against greedy and exact"""

import subprocess
import sys
import time
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.markdown import print_header, print_row, print_summary
from mgsp_planner.related.convoy.fleet import Fleet
from mgsp_planner.related.convoy.solve import plan_convoy

# Each draws capacities for consumptions from 1 to 30.
_KINDS = {
    "unrelated": lambda rates, random: random.uniform(10, 150, len(rates)),
    "proportional": lambda rates, random: rates * random.uniform(4, 10, len(rates)),
    "large go farther": lambda rates, random: rates**1.5 * random.uniform(0.95, 1.05, len(rates)),
}
_EXACT_SIZE = 20
_ROUNDING = 1e-10


def run(*, quick: bool) -> None:
    """Print both tables, for random fleets."""
    gains = _against_exact(3 if quick else 30)
    print()
    gains += _against_greedy((100,) if quick else (100, 1000, 5000))
    seconds = max(_command_seconds(_fleet(kind, _EXACT_SIZE, 0)) for kind in _KINDS)
    print_summary(
        f"The whole command solves {_EXACT_SIZE} vehicles exactly in at most {seconds:.2f} s. "
        f"`search` is no worse than `greedy` on "
        f"{sum(gain >= 0 for gain in gains)} of {len(gains)} fleets.",
    )


def _against_exact(count: int) -> list[float]:
    """Print shortfalls from the optimum, and return the gains of `search` over `greedy`."""
    print_header("Capacities", "Method", "Optimal", "Mean shortfall (%)", "Worst (%)")
    gains = []
    for kind in _KINDS:
        fleets = [_fleet(kind, _EXACT_SIZE, seed) for seed in range(count)]
        ranges = {
            method: np.array([plan_convoy(fleet, method=method).range for fleet in fleets])
            for method in ("exact", "greedy", "search")
        }
        for method in ("greedy", "search"):
            shortfalls = 1 - ranges[method] / ranges["exact"]
            hits = f"{sum(shortfalls < _ROUNDING)} of {count}"
            figures = (f"{100 * each:.3f}" for each in (mean(shortfalls), max(shortfalls)))
            print_row(kind, f"`{method}`", hits, *figures)
        gains += list(ranges["search"] / ranges["greedy"] - 1)
    return gains


def _against_greedy(sizes: tuple[int, ...]) -> list[float]:
    """Print and return the gains of `search` over `greedy`, for one fleet of each size."""
    print_header("Capacities", "Vehicles", "`greedy` range", "`search` gain (%)", "`search` (s)")
    gains = []
    for kind in _KINDS:
        for size in sizes:
            fleet = _fleet(kind, size, 0)
            greedy = plan_convoy(fleet, method="greedy").range
            began = time.perf_counter()
            gains.append(plan_convoy(fleet, method="search").range / greedy - 1)
            seconds = time.perf_counter() - began
            print_row(kind, size, f"{greedy:.3f}", f"{100 * gains[-1]:.3f}", f"{seconds:.2f}")
    return gains


def _fleet(kind: str, size: int, seed: int) -> Fleet:
    random = np.random.default_rng(seed)
    consumptions = random.uniform(1, 30, size)
    return Fleet(_KINDS[kind](consumptions, random), consumptions)


def _command_seconds(fleet: Fleet) -> float:
    """Time `mgsp convoy` in a new interpreter, from its start to its end."""
    with TemporaryDirectory() as folder:
        file = Path(folder) / "fleet.csv"
        rows = np.column_stack([fleet.capacities, fleet.consumptions])
        np.savetxt(file, rows, delimiter=",", header="capacity,consumption", comments="")
        command = [sys.executable, "-m", "mgsp", "convoy", str(file), "--method", "exact"]
        began = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - began
