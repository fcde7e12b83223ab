"""Seeded missions with 2 to 8 robots and random faults"""

import secrets
import sys
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.missions import trials
from benchmarks.referee import load_referee
from benchmarks.sites import BUNDLED, sites, small_sites
from graph_builder.kernels import core_count

_MISSIONS, _QUICK_MISSIONS = 200, 20
_OUTCOMES = ("found", "exhausted", "incomplete")


class _Result(NamedTuple):
    seed: int
    map: str
    outcome: str
    has_object: bool
    flaws: list[str]
    separation: float
    coverage: float


def run(data: Path | None, *, quick: bool, seeds: range | None, with_scans: bool = False) -> None:
    """Print how the missions on each map ended, and any flaw with its seed."""
    first = secrets.randbelow(10**9)
    seeds = seeds or range(first, first + (_QUICK_MISSIONS if quick else _MISSIONS))
    with ProcessPoolExecutor(core_count(), get_context("spawn")) as pool:
        results = list(pool.map(partial(_judge, data, with_scans), seeds))
    by_map = defaultdict(list)
    for result in results:
        by_map[result.map].append(result)
    print_header(
        "Map", "With an object", "Found", "Exhausted", "Incomplete", "Flawed",
        "Least coverage when exhausted", "Least separation (m)",
    )  # fmt: skip
    for name, group in [*by_map.items(), ("All", results)]:
        outcomes = Counter(result.outcome for result in group)
        coverages = [result.coverage for result in group if result.outcome == "exhausted"]
        print_row(
            name,
            sum(result.has_object for result in group),
            *(outcomes[outcome] for outcome in _OUTCOMES),
            sum(bool(result.flaws) for result in group),
            f"{min(coverages):.4f}" if coverages else "",
            f"{min(result.separation for result in group):.2f}",
        )
    flaws = [f"seed {it.seed}: {', '.join(it.flaws)}" for it in results if it.flaws]
    which = f"the {len(seeds)} missions from seed {seeds.start} on"
    print_summary(f"Of {which}, {len(flaws)} have a flaw. {'; '.join(flaws)}")
    if load_referee(data) is None:
        print_summary("There is no referee, so mgsp itself scores the true paths.")


def _judge(data: Path | None, with_scans: bool, seed: int) -> _Result:
    chosen = small_sites() if with_scans else BUNDLED * bool(data) + sites(data)
    site = chosen[seed % len(chosen)]
    trial = trials.carry_out(site, seed, with_scans=with_scans)
    if load_referee(data):
        trials.consult_referee(trial, data)
    else:
        trials.score_true_paths(trial)
    if trial.flaws:
        print(f"Seed {seed}: {', '.join(trial.flaws)}", file=sys.stderr, flush=True)
    return _Result(
        seed,
        site.name,
        trial.run.outcome.value if trial.run else "",
        trial.object_at is not None,
        trial.flaws,
        trial.separation,
        trial.coverage,
    )
