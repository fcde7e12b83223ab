"""Visiting order on a line: the paper's experiment, with the optimum beside it"""

import time
from itertools import pairwise
from statistics import mean

import numpy as np

from benchmarks.markdown import print_header, print_row
from mgsp_planner.related.line.solve import Trip, order_stops
from mgsp_planner.related.line.stops import Line

_METHODS = ("greedy", "merge-nearest", "merge-listed", "auto")
_MOST_CHAINS, _STOPS_A_CHAIN, _LENGTH = 10, 5, 100.0
# By the number of chains: the improvements of merging over greedy that the paper's text gives.
_PUBLISHED = {5: "61.1", 10: "136.5"}


def run(*, quick: bool) -> None:
    """Print mean distances, and by how much greedy's exceeds each."""
    count = 10 if quick else 100
    order_stops(_random_line(2, 0, 0.0), method="merge-listed")  # Loads the kernels.
    print_header(
        "Chains",
        "Start",
        *(f"`{method}`" for method in _METHODS),
        "Paper's improvement (%)",
        "Ours, nearest (%)",
        "Ours, listed (%)",
        "Ours, `auto` (%)",
        "Proven optimal",
        "Slowest `auto` (s)",
    )
    for chains in range(1, _MOST_CHAINS + 1):
        _compare(chains, 0.0, count)
    for chains in _PUBLISHED:
        _compare(chains, _LENGTH / 2, count)


def _compare(chains: int, start: float, count: int) -> None:
    lines = [_random_line(chains, seed, start) for seed in range(count)]
    runs = {method: [_timed(line, method) for line in lines] for method in _METHODS}
    greedy, *others = (mean(trip.distance for trip, _ in runs[method]) for method in _METHODS)
    print_row(
        chains,
        f"{start:g}",
        *(f"{distance:.1f}" for distance in (greedy, *others)),
        _PUBLISHED.get(chains, ""),
        *(f"{100 * (greedy / distance - 1):.1f}" for distance in others),
        f"{sum(trip.optimal for trip, _ in runs['auto'])} of {count}",
        f"{max(seconds for _, seconds in runs['auto']):.3f}",
    )


def _timed(line: Line, method: str) -> tuple[Trip, float]:
    began = time.perf_counter()
    return order_stops(line, method=method), time.perf_counter() - began


def _random_line(chains: int, seed: int, start: float) -> Line:
    random = np.random.default_rng([chains, seed])
    names = [[f"{chain}.{stop}" for stop in range(_STOPS_A_CHAIN)] for chain in range(chains)]
    positions = {name: random.uniform(0, _LENGTH) for chain in names for name in chain}
    after = {later: earlier for chain in names for earlier, later in pairwise(chain)}
    return Line(positions, after, start)
