"""`mgsp evaluate`: score any paths, planned or driven."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from graph_builder.kernels import Floats
from graph_builder.maps.reading import read_map
from mgsp.cli.terminal import FILE, MAP_OPTIONS, describe, map_layers, output_option, say_written
from mgsp.results.path_files import read_paths
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.documents import write_document
from mgsp_base.pose import Pose
from mgsp_planner.model import score as scoring
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.robot_traits import notify_of_unheeded_range, parse_trait
from mgsp_planner.model.settings import Settings

# A search that sees this much less than its plan has still run to its end.
_NEARLY_ALL = 0.005


@click.command()
@click.argument("file", metavar="PATHS", type=FILE)
@click.option(
    "--map", "map_file", type=FILE, help="The map to score on.  [default: the one in the file]"
)
@map_layers
@click.option("--radius", type=float, metavar="M", help="The radius of a robot.")
@click.option("--speed", type=float, metavar="M/S", help="The speed on paths that have no times.")
@click.option(
    "--turn-rate", type=float, metavar="RAD/S", help="The turn rate on paths that have no times."
)
@click.option("--sensor-range", type=float, metavar="M", help="How far a robot sees.")
@click.option(
    "--detection", metavar="METRES:CHANCE,...", help="The table of a detector that misses, or sure."
)
@click.option(
    "--field-of-view", metavar="RAD", help="The view of a camera, in radians or as 60deg."
)
@output_option("--output", "Write the figures and the curve here, as JSON.")
def evaluate(file: Path, map_file: Path | None, output: Path | None, **options: Any) -> None:
    """Score the PATHS in a plan, a run, a bag or a CSV file.

    All but the last bring their own map and robots, which the options override. A CSV file has the
    columns robot, x, y, time and yaw. It needs --map, and gets the robots of `mgsp plan`.
    """
    content, layers = read_paths(file), {name: options.pop(name) for name in MAP_OPTIONS}
    if map_file is not None:
        map = read_map(map_file, **layers)
    elif content.map is not None and all(it is None or it is False for it in layers.values()):
        map = content.map
    else:
        raise InputError(f"{file}: these paths or options need a map file; give --map")
    robots = content.robots or [_robot_on(path, n) for n, path in enumerate(content.paths, 1)]
    changes = {name: parse_trait(name, it) for name, it in options.items() if it is not None}
    for robot in robots:
        if "sensor_range" in changes:
            notify_of_unheeded_range({"detection": robot.detection} | changes)
    robots = [replace(robot, **changes) for robot in robots]
    with naming_file(file):
        score = scoring.evaluate(
            map,
            robots,
            content.paths,
            turns=content.turns,
            seen=content.seen,
            margin=content.margin,
        )
    if content.coverage is not None and map is content.map and not changes:
        score = score.with_coverage(content.coverage)
    if output:
        write_document(output, "score", 1, score.figures())
    click.echo(describe(score))
    if content.planned_time:
        click.echo(
            f"As planned     {_compared(score, content.planned_time, content.planned_curve)}"
        )
    say_written(output)


def _compared(driven: scoring.Score, planned: float, curve: Floats | None) -> str:
    """Compare a search with its plan, or one that ended early with the same part of its plan."""
    seen, part = float(driven.curve[-1, 1]), ""
    if seen < (Settings.coverage if curve is None else curve[-1, 1]) - _NEARLY_ALL:
        if curve is None or seen <= curve[0, 1]:
            return f"{planned:.1f} s for the whole search, which this part cannot be compared with"
        planned, part = scoring.expected_time_of_first(seen, curve), f" for the first {seen:.1%}"
    return f"{planned:.1f} s{part}; as driven, {driven.expected_time / planned - 1:+.1%}"


def _robot_on(path: Floats, number: int) -> Robot:
    """Return a robot that sets off facing along `path`."""
    across, up = path[min(1, len(path) - 1), :2] - path[0, :2]
    return Robot(name=f"robot{number}", start=Pose(path[0, 0], path[0, 1], math.atan2(up, across)))
