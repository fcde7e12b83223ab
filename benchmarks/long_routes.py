"""One robot on long routes, beside the first release and LKH-3 with a long limit"""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.cases import Case, gap
from benchmarks.generated import uniform_instance
from benchmarks.lkh import run_lkh
from benchmarks.markdown import print_header, print_row
from benchmarks.processes import fresh_process
from benchmarks.release import RELEASE, timed
from benchmarks.runs import run_method

_SECONDS, _LKH_SECONDS = 10, 120


def run() -> None:
    """Print gaps in per cent. Each run of mgsp has 10 s on all cores."""
    cases = [Case(uniform_instance(size), 1) for size in (500, 1000)]
    with fresh_process() as one, fresh_process() as other:
        pools = zip((one, other), cases, strict=True)
        peers = [
            it.result() for it in [pool.submit(run_lkh, it, _LKH_SECONDS) for pool, it in pools]
        ]
    print_header("Instance", f"LKH-3, {_LKH_SECONDS} s", f"Gap of {RELEASE}", "Gaps today")
    for case, peer in zip(cases, peers, strict=True):
        costs = [run_method(case, time_limit=_SECONDS, seed=seed).cost for seed in range(2)]
        old, *new = (f"{gap(it, peer.cost):+.2f}" for it in (_by_the_release(case), *costs))
        print_row(case, peer.cost, old, ", ".join(new))


def _by_the_release(case: Case) -> float:
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "routes.json")
        options = "--robots", 1, "--time-limit", _SECONDS, "--output", file
        timed("solve", case.file, *options, release=True)
        return case.cost([[it - 1 for it in json.loads(file.read_text())["routes"][0]]])
