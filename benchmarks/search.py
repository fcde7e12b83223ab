"""Planning for detection time on the reference searches, scored by the referee"""

import math
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean

import mgsp
from benchmarks.markdown import print_header, print_row, print_verdict
from benchmarks.referee import (
    IDEAL_ROBOT,
    RADIUS,
    Row,
    map_name,
    plan_row,
    referee,
    reference_searches,
    start_of,
)
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.graphs.roadmap import build_roadmap

_RUNS = {
    "auto": ("--time-limit", "10"),
    "hurried": ("--time-limit", "1"),
    "greedy": ("--method", "greedy"),
    "paper": ("--method", "paper", "--time-limit", "10"),
}
_MEAN_TARGET, _WORST_TARGET = 0.97, 1.01
_AGREEMENT_TARGET, _COVERAGE_TARGET, _PAPER_COVERAGE_TARGET = 0.02, 0.99, 0.97
_BUILD_SECONDS_TARGET = 3

Figures = dict[str, float]


def run(data: Path, *, quick: bool) -> None:
    """Print each method's `e99` in seconds beside the reference planners', then the checks."""
    rows = reference_searches(data)[: 1 if quick else None]
    print_header(
        "Map", "Robots", "`auto`", "`auto`, 1 s", "`greedy`", "`paper`",
        "Reference annealed", "Reference greedy", "Reference paper",
    )  # fmt: skip
    results = []
    for row in rows:
        plans, judged = _plan_every_way(data, row)
        results.append((row, plans["auto"], judged))
        references = (row[f"{name}_e99"] or "none" for name in ("annealed", "greedy", "paper"))
        print_row(
            map_name(row), row["robots"], *(f"{judged[k]['e99']:.2f}" for k in _RUNS), *references
        )
    _judge_times([(row, judged) for row, _, judged in results])
    print()
    _check_plans(data, results)


def _plan_every_way(data: Path, row: Row) -> tuple[dict[str, mgsp.Plan], dict[str, Figures]]:
    plans, judged = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plan.json"
        for name, flags in _RUNS.items():
            plan_row(data, row, file, *IDEAL_ROBOT, *flags)
            plans[name], judged[name] = mgsp.Plan.load(file), referee(data, row, file)
    return plans, judged


def _judge_times(results: list[tuple[Row, dict[str, Figures]]]) -> None:
    def ratios(ours: str, theirs: str) -> list[float]:
        column = f"{theirs}_e99"
        return [judged[ours]["e99"] / float(row[column]) for row, judged in results if row[column]]

    annealed, hurried = ratios("auto", "annealed"), max(ratios("hurried", "greedy"))
    print_verdict(
        geometric_mean(annealed) <= _MEAN_TARGET and max(annealed) <= _WORST_TARGET and hurried < 1,
        f"As geometric means, `auto` is {geometric_mean(annealed):.3f} of the annealed reference "
        f"(target {_MEAN_TARGET}), {geometric_mean(ratios('auto', 'greedy')):.3f} of the greedy "
        f"one and {geometric_mean(ratios('auto', 'paper')):.3f} of the paper's. Its worst row is "
        f"{max(annealed):.3f} of the annealed (target {_WORST_TARGET}). With 1 s it is at most "
        f"{hurried:.3f} of the greedy one.",
    )


def _check_plans(data: Path, results: list[tuple[Row, mgsp.Plan, dict[str, Figures]]]) -> None:
    print_header(
        "Map", "Our expected time (s)", "The referee's", "Its coverage", "Its coverage of `paper`",
        "Least clearance (m)", "Reading and building (s)",
    )  # fmt: skip
    _build_seconds(data, results[0][0])  # Loads the kernels.
    sound = 0
    for row, plan, judged in results:
        ours, seconds = judged["auto"], _build_seconds(data, row)
        clearance = min(figures["clearance"] for figures in judged.values())
        sound += (
            math.isclose(plan.expected_time, ours["expected_time"], rel_tol=_AGREEMENT_TARGET)
            and ours["coverage"] >= _COVERAGE_TARGET
            and judged["paper"]["coverage"] >= _PAPER_COVERAGE_TARGET
            and clearance >= RADIUS
            and seconds <= _BUILD_SECONDS_TARGET
        )
        times = (f"{time:.2f}" for time in (plan.expected_time, ours["expected_time"]))
        fractions = (f"{judged[method]['coverage']:.4f}" for method in ("auto", "paper"))
        print_row(map_name(row), *times, *fractions, f"{clearance:.5f}", f"{seconds:.2f}")
    print_verdict(
        sound == len(results),
        f"On {sound} of {len(results)} rows the expected times agree to {_AGREEMENT_TARGET:.0%}, "
        f"coverage is at least {_COVERAGE_TARGET} ({_PAPER_COVERAGE_TARGET} for `paper`), no path "
        f"of any method is nearer to a wall than {RADIUS} m, and the roadmap is ready in "
        f"{_BUILD_SECONDS_TARGET} s.",
    )


def _build_seconds(data: Path, row: Row) -> float:
    began = time.perf_counter()
    space = ConfigurationSpace(mgsp.read_map(data / row["map"]), RADIUS, [start_of(row)])
    build_roadmap(space, float(row["sensor_range"]), 0.0)
    return time.perf_counter() - began
