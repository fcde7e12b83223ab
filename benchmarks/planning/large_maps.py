"""Planning on large maps, each in a fresh process"""

import time
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import shapely
from click.testing import CliRunner

import mgsp
from benchmarks import generated
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.processes import fresh_process, peak_megabytes
from graph_builder.graphs.configuration_space import ConfigurationSpace
from graph_builder.maps.tracing import corners_of
from mgsp.cli.main import mgsp as command
from tests.support.hostile_files import DESCRIPTION, image
from tests.support.rough_maps import jagged_ring, specks

_TIME_LIMIT = 40
_FIRST_PLAN = mgsp.Settings(time_limit=1e-3)
# Robots get everywhere among the fewer specks, and stay in a pocket among the others.
_SHARES_OF_SPECKS, _SIDES = (0.004, 0.02), (700, 1400, 2200)
_TEETH = (5000, 20_000, 50_000, 150_000)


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
    _measure_rough_maps()


def _measure_rough_maps() -> None:
    """Print the processor time and the memory of a whole `mgsp plan`, with its picture."""
    print_header("Map", "Vertices", "Processor seconds", "MB")
    with TemporaryDirectory() as name:
        folder = Path(name)
        for share, side in product(_SHARES_OF_SPECKS, _SIDES):
            occupied = specks(side, share)
            (folder / "specks.png").write_bytes(image(np.where(occupied, 0, 254)[::-1]))
            (file := folder / "specks.yaml").write_text(DESCRIPTION.format("specks.png"))
            corners = int(np.count_nonzero(corners_of(~occupied)))
            _print_command(f"{side} x {side} cells, {share:.1%} specks", corners, file)
        for vertices in _TEETH:
            file = folder / "jagged.wkt"
            file.write_text(shapely.to_wkt(shapely.Polygon(jagged_ring(vertices)), 5))
            _print_command("jagged hall", vertices, file)


def _print_command(title: str, vertices: int, file: Path) -> None:
    with fresh_process() as process:
        seconds, megabytes = process.submit(_plan_by_command, file).result()
    print_row(title, f"{vertices:,}", f"{seconds:.1f}", f"{megabytes:.0f}")


def _plan_by_command(file: Path) -> tuple[float, float]:
    options = ["--start", "1,1", "--method", "greedy", "--picture", str(file.with_name("plan.png"))]
    ended = CliRunner().invoke(command, ["plan", str(file), *options])
    assert ended.exit_code == 0, ended.output
    return time.process_time(), peak_megabytes()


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
