"""One robot on long routes, beside LKH-3 with a long limit"""

from benchmarks.generated import uniform_instance
from benchmarks.markdown import print_header, print_row
from benchmarks.processes import fresh_process
from benchmarks.routing.cases import Case, gap
from benchmarks.routing.lkh import run_lkh
from benchmarks.routing.runs import run_method

_SECONDS, _LKH_SECONDS = 10, 120


def run() -> None:
    """Print gaps in per cent. Each run of mgsp has 10 s on all cores."""
    cases = [Case(uniform_instance(size), 1) for size in (500, 1000)]
    with fresh_process() as one, fresh_process() as other:
        pools = zip((one, other), cases, strict=True)
        peers = [
            future.result()
            for future in [pool.submit(run_lkh, instance, _LKH_SECONDS) for pool, instance in pools]
        ]
    print_header("Instance", f"LKH-3, {_LKH_SECONDS} s", "Gaps")
    for case, peer in zip(cases, peers, strict=True):
        costs = [run_method(case, time_limit=_SECONDS, seed=seed).cost for seed in range(2)]
        print_row(case, peer.cost, ", ".join(f"{gap(cost, peer.cost):+.2f}" for cost in costs))
