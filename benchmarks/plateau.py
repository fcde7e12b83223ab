"""What more time buys a search plan, beside the first release and the lower bound"""

from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.release import RELEASE, timed
from benchmarks.sites import Site, sites
from mgsp_planner.model.score import expected_time_of_first


def run(data: Path | None, *, quick: bool) -> None:
    """Print the mean time of the earliest 99% over the release's in 10 s, by the time limit."""
    limits = (1, 10) if quick else (1, 10, 100)
    columns = [f"{it} s" for it in limits]
    print_header("Map", f"{RELEASE} (s)", *columns, "Makespan, 10 s", "Over the bound, 10 s")
    rows = []
    for site in sites(data):
        old, plans = _plan(site, 10, release=True), {it: _plan(site, it) for it in limits}
        if any(it.expected_time < (plans[10].lower_bound or 0) for it in (old, *plans.values())):
            raise ValueError(f"a plan for {site.name} beats the lower bound")
        ratios = [_earliest(plan) / _earliest(old) for plan in plans.values()]
        rows.append([*ratios, plans[10].makespan / old.makespan, 1 + plans[10].gap])
        print_row(site.name, f"{_earliest(old):.2f}", *(f"{it:.3f}" for it in rows[-1]))
    means = (f"{geometric_mean(column):.3f}" for column in zip(*rows, strict=True))
    print_summary(f"The geometric means are {', '.join(means)}.")


def _earliest(plan: mgsp.Plan) -> float:
    return expected_time_of_first(0.99, plan.curve)


def _plan(site: Site, seconds: float, *, release: bool = False) -> mgsp.Plan:
    team = "--robots", site.robots, "--start={},{}".format(*site.start), "--turn-rate", "inf"
    options = "--sensor-range", site.sensor_range, "--margin", 0, "--time-limit", seconds
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "plan.json")
        timed("plan", site.file, *team, *options, "--output", file, release=release)
        return mgsp.Plan.load(file)
