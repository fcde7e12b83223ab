"""Planning on large maps, each in a fresh process"""

import time
from pathlib import Path
from typing import NamedTuple

import shapely

import mgsp
from benchmarks import generated
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.processes import fresh_process, peak_megabytes
from graph_builder.graphs.configuration_space import ConfigurationSpace

_TIME_LIMIT = 40
_FIRST_PLAN = mgsp.Settings(time_limit=1e-3)


class _Effort(NamedTuple):
    area: float
    expected_time: float
    coverage: float
    seconds: float
    megabytes: float


def run(data: Path | None) -> None:
    """Print the wall time and the memory from reading a map to a scored plan."""
    print_header(
        "Map", "Robots", "Method", "Area (m²)", "Expected time (s)", "Coverage", "Seconds", "MB"
    )
    if data is None:
        large, tile = generated.pillars(60, 40), generated.pillars(8, 5)
    else:
        large, tile = data / "polygons" / "2p04_smoothed.txt", data / "polygons" / "potholes.txt"
    greedy = _measure(large, 1, 10, 10.0, mgsp.Settings(method="greedy"))
    auto = _measure(large, 1, 10, 10.0, mgsp.Settings(time_limit=_TIME_LIMIT))
    _measure(large, 1, 4, mgsp.Robot.sensor_range, mgsp.Settings())
    one, ten = (_measure(tile, tiles, 4, 3.0, _FIRST_PLAN) for tiles in (1, 10))
    print_summary(
        f"On {large.stem}, `auto` needs {auto.expected_time / greedy.expected_time:.3f} of "
        f"greedy's expected time. Ten times the area costs {ten.seconds / one.seconds:.1f} times "
        f"the time and {ten.megabytes / one.megabytes:.1f} times the memory to a first plan."
    )


def _measure(file: Path, tiles: int, robots: int, reach: float, settings: mgsp.Settings) -> _Effort:
    with fresh_process() as process:
        effort = process.submit(_plan, file, tiles, robots, reach, settings).result()
    print_row(
        file.stem if tiles == 1 else f"{file.stem} x {tiles}",
        robots,
        "first plan" if settings == _FIRST_PLAN else f"`{settings.method}`",
        f"{effort.area:.0f}",
        f"{effort.expected_time:.1f}",
        f"{effort.coverage:.4f}",
        f"{effort.seconds:.1f}",
        f"{effort.megabytes:.0f}",
    )
    return effort


def _plan(file: Path, tiles: int, robots: int, reach: float, settings: mgsp.Settings) -> _Effort:
    # A small search first keeps loading the kernels out of the time.
    hall = mgsp.Map(shapely.box(0, 0, 12, 2))
    mgsp.plan_search(hall, [mgsp.Robot(name="robot", start=(1, 1))], mgsp.Settings(iterations=1))
    began = time.perf_counter()
    map = _tiled(mgsp.read_map(file), tiles)
    start = ConfigurationSpace(map, mgsp.Robot.radius).starts[0]
    team = [mgsp.Robot(name=str(k), start=start, sensor_range=reach) for k in range(robots)]
    plan = mgsp.plan_search(map, team, settings)
    seconds = time.perf_counter() - began
    return _Effort(
        plan.searchable_area, plan.expected_time, plan.coverage, seconds, peak_megabytes()
    )


def _tiled(map: mgsp.Map, tiles: int) -> mgsp.Map:
    """Return copies of a rectangular `map` in two rows, overlapping just enough to merge."""
    left, bottom, right, top = map.free.bounds
    width, height = right - left - 0.01, top - bottom - 0.01
    copies = [
        shapely.affinity.translate(map.free, k // 2 * width, k % 2 * height) for k in range(tiles)
    ]
    return mgsp.Map(shapely.union_all(copies))
