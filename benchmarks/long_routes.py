"""One robot on long routes, beside the first release, LKH-3 and published costs"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mgsp
from benchmarks.cases import Case, gap
from benchmarks.generated import uniform_instance
from benchmarks.lkh import run_lkh
from benchmarks.markdown import print_header, print_row
from benchmarks.processes import fresh_process
from benchmarks.release import RELEASE, timed
from benchmarks.runs import run_method

_SECONDS, _LKH_SECONDS = 10, 120
# Of A. Salehipour's instances, whose distances are rounded down: the best of ten runs of GILS-RVND.
_PUBLISHED = {"TRP-S500-R1": 1_841_386, "TRP-S1000-R1": 5_107_395}


def run(data: Path | None) -> None:
    """Print gaps in per cent. Each run of mgsp has 10 s on all cores."""
    cases = [Case(uniform_instance(size), 1) for size in (500, 1000)]
    with fresh_process() as one, fresh_process() as other:
        pools = zip((one, other), cases, strict=True)
        peers = [
            it.result() for it in [pool.submit(run_lkh, it, _LKH_SECONDS) for pool, it in pools]
        ]
    print_header("Instance", "Yardstick", "Its cost", f"Gap of {RELEASE}", "Gaps today")
    for case, peer in zip(cases, peers, strict=True):
        costs = [run_method(case, time_limit=_SECONDS, seed=seed).cost for seed in range(2)]
        old, new = gap(_by_the_release(case), peer.cost), _gaps(costs, peer.cost)
        print_row(case, f"LKH-3, {_LKH_SECONDS} s", peer.cost, f"{old:+.2f}", new)
    for name, published in _PUBLISHED.items():
        if data and (file := data / "trp" / f"{name}.tsp").exists():
            points = np.array(Case(file, 1).points)
            problem = mgsp.Problem.from_matrix(
                np.floor(np.hypot(*(points[:, None] - points).T)), [0]
            )
            costs = [mgsp.solve(problem, time_limit=_SECONDS, seed=it).cost for it in range(3)]
            print_row(name, "GILS-RVND", published, "", _gaps(costs, published))


def _gaps(costs: list[float], yardstick: float) -> str:
    return ", ".join(f"{gap(cost, yardstick):+.2f}" for cost in costs)


def _by_the_release(case: Case) -> float:
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "routes.json")
        options = "--robots", 1, "--time-limit", _SECONDS, "--output", file
        timed("solve", case.file, *options, release=True)
        return case.cost([[it - 1 for it in json.loads(file.read_text())["routes"][0]]])
