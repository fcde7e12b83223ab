"""`mgsp evaluate`: score any paths, planned or driven."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from graph_builder.maps.reading import read_map
from mgsp.cli.terminal import (
    FILE,
    MAP_OPTIONS,
    FileCommand,
    describe,
    given_options,
    map_layers,
    output_option,
    say_written,
    titled,
)
from mgsp.results.path_files import BarePaths, Recording, read_paths
from mgsp.results.reading import Result
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.documents import write_document
from mgsp_planner.model.comparison import compared
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.robot_traits import TRAITS, notify_of_unheeded_range, parse_trait
from mgsp_planner.model.score import Score
from mgsp_planner.model.searched_paths import SearchedPaths
from mgsp_planner.model.trajectory import start_of
from search_sim.embedded.run import Run


@click.command(cls=FileCommand)
@click.argument("file", metavar="PATHS", type=FILE)
@click.option(
    "--map", "map_file", type=FILE, help="The map to score on.  [default: the one in the file]"
)
@map_layers
@click.option("--radius", type=float, metavar="M", help="The radius of a robot.")
@click.option(
    "--speed",
    type=float,
    metavar="M/S",
    help="How fast a robot drives. A path with times may not be far faster.",
)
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
    content, layers = read_paths(file), given_options(options, MAP_OPTIONS)
    traits = given_options(options, TRAITS)
    changes = {name: parse_trait(name, value) for name, value in traits.items()}
    searched = _on_its_map(content, map_file, layers, file)
    for robot in searched.robots if "sensor_range" in changes else ():
        notify_of_unheeded_range({"detection": robot.detection} | changes)
    robots = [replace(robot, **changes) for robot in searched.robots]
    with naming_file(file):
        score = replace(searched, robots=robots).scoring().score
    if output:
        write_document(output, "score", 1, score.figures())
    # What a file says of its own search does not go for another map, or for other robots.
    is_as_it_was = map_file is None and robots == list(searched.robots)
    click.echo("\n".join([*describe(score), *(_remarks(content, score) if is_as_it_was else ())]))
    say_written(output)


def _on_its_map(
    content: Result | Recording | BarePaths,
    map_file: Path | None,
    layers: dict[str, Any],
    file: Path,
) -> SearchedPaths:
    if map_file is None:
        if layers or isinstance(content, BarePaths):
            raise InputError(f"{file}: these paths or options need a map file; give --map")
        return content.searched_paths()
    map = read_map(map_file, **layers)
    if not isinstance(content, BarePaths):
        return replace(content.searched_paths(), map=map, was_free=None)
    with naming_file(file):
        robots = [Robot(name=name, start=start_of(path)) for name, path in content.paths.items()]
    return SearchedPaths(map, robots, list(content.paths.values()))


def _remarks(content: Result | Recording | BarePaths, score: Score) -> list[str]:
    """Return lines on what a driven search claimed, and on how it compares with its plan."""
    remarks, planned = {}, content.planned if isinstance(content, Recording | Run) else None
    if isinstance(content, Run):
        remarks = content.remarks()
    if planned:
        remarks["As planned"] = compared(score, planned)
    return titled(remarks)
