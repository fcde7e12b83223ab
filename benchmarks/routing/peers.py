"""`auto` against LKH-3 and OR-Tools, at equal time on one core each"""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import click

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.processes import fresh_process
from benchmarks.routing.cases import Case, gap, sample
from benchmarks.routing.cost_plot import draw_costs
from benchmarks.routing.lkh import run_lkh
from benchmarks.routing.or_tools import run_or_tools
from benchmarks.routing.runs import Run, run_method

_Peer = Callable[[Case, float], Run]

_PLOTTED = ((262, 6), (442, 4), (1002, 4))  # Vertices and robots.
_SHORT_FRACTIONS = (0.03, 0.1, 0.3)  # Of the time limit. LKH-3 gives no trace, so it is run anew.
_SPEEDUP_FROM_VERTICES = 262


def run(data: Path | None, *, quick: bool, pictures: Path) -> None:
    """Print our gap to each peer, in per cent, and draw cost against time."""
    if not (find_spec("elkai") and find_spec("ortools")):
        raise click.ClickException("the peers are not installed; run pip install -e '.[bench]'")
    _require_our_objective()
    limit = 2 if quick else 10
    print_header(
        "Instance/robots",
        "LKH-3",
        "LKH-3 took (s)",
        "`auto` gap",
        "`auto` there (s)",
        "Times sooner",
        "OR-Tools, weighted",
        "`auto` gap",
    )
    gaps, speedups, panels = [], [], {}
    for case in sample(data, quick=quick):
        weighted = replace(case, weighted=True)
        ours, lkh = _side_by_side(case, run_lkh, limit)
        ours_weighted, or_tools = _side_by_side(weighted, run_or_tools, limit)
        reached = ours.time_to(lkh.cost)
        gaps.append((gap(ours.cost, lkh.cost), gap(ours_weighted.cost, or_tools.cost)))
        if case.size >= _SPEEDUP_FROM_VERTICES:
            speedups.append(limit / reached)
        print_row(
            case,
            lkh.cost,
            f"{lkh.seconds:.1f}",
            f"{gaps[-1][0]:+.2f}",
            f"{reached:.3f}",
            f"{limit / reached:.0f}",
            or_tools.cost,
            f"{gaps[-1][1]:+.2f}",
        )
        if (case.size, case.robots) in _PLOTTED:
            paper, paper_weighted = _paper_runs(case, weighted, limit)
            lkh_traced = _with_shorter_runs(lkh, case, limit)
            panels[case] = {"auto": ours, "paper": paper, "LKH-3": lkh_traced}
            panels[weighted] = {
                "auto": ours_weighted,
                "paper": paper_weighted,
                "OR-Tools": or_tools,
            }
    draw_costs(panels, pictures / "cost-against-time.png")
    lkh_rows, or_tools_rows = (sum(each <= 0 for each in peer) for peer in zip(*gaps, strict=True))
    print_summary(
        f"In {limit} s, `auto` is no worse than LKH-3 on {lkh_rows} of {len(gaps)} rows, and than "
        f"OR-Tools on {or_tools_rows}. From {_SPEEDUP_FROM_VERTICES} vertices up it reaches "
        f"LKH-3's cost at least {min(speedups):.1f} times sooner.",
    )


def _side_by_side(case: Case, peer: _Peer, limit: float) -> tuple[Run, Run]:
    """Return our run and the peer's, made at the same time."""
    with fresh_process() as process:
        theirs = process.submit(peer, case, limit)
        return run_method(case, time_limit=limit, threads=1), theirs.result()


def _paper_runs(case: Case, weighted: Case, limit: float) -> tuple[Run, Run]:
    with fresh_process() as process:
        other = process.submit(run_method, weighted, "paper", time_limit=limit, threads=1)
        return run_method(case, "paper", time_limit=limit, threads=1), other.result()


def _with_shorter_runs(lkh: Run, case: Case, limit: float) -> Run:
    shorter = [_alone(case, run_lkh, fraction * limit) for fraction in _SHORT_FRACTIONS]
    return replace(lkh, trace=sorted((each.seconds, each.cost) for each in (*shorter, lkh)))


def _alone(case: Case, peer: _Peer, limit: float) -> Run:
    with fresh_process() as process:
        return process.submit(peer, case, limit).result()


def _require_our_objective() -> None:
    """Refuse a peer that misses the optimum of a tiny case, as one with another objective would."""
    places = [f"{vertex + 1} {vertex**2 * 37 % 101} {vertex**3 * 53 % 97}" for vertex in range(11)]
    heading = ["DIMENSION : 11", "EDGE_WEIGHT_TYPE : EUC_2D", "NODE_COORD_SECTION"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "tiny.tsp"
        file.write_text("\n".join(heading + places))
        for peer, weighted in ((run_lkh, False), (run_or_tools, True)):
            case = Case(file, 2, weighted)
            found, least = _alone(case, peer, 0.5), run_method(case, "exact")
            if found.cost != least.cost:
                raise ValueError(f"{peer.__name__} gives {found.cost}, not the least, {least.cost}")
