"""`mgsp explore`: search a simulated world of which the robots have no map."""

from typing import Any

import click

from mgsp.cli.problem_options import CommandWithStarts, robots_option, scenario_of, team_options
from mgsp.cli.runs import run_arguments, run_options, show_run
from mgsp.cli.terminal import FILE, progress_bar
from mgsp_base.errors import InputError
from mgsp_planner.model.scenario_file import is_scenario, read_builder
from search_sim.embedded import simulation
from search_sim.embedded.lidar import DEFAULT_RANGE


@click.command(cls=CommandWithStarts, context_settings={"show_default": True})
@click.argument("file", metavar="WORLD", type=FILE)
@robots_option
@team_options
@click.option(
    "--lidar-range",
    type=float,
    metavar="M",
    help=f"How far the robots' lidars reach.  [default: {DEFAULT_RANGE:g}]",
)
@run_options
def explore(lidar_range: float | None, **options: Any) -> None:
    """Search a simulated WORLD with no map.

    WORLD is any kind of map, or a scenario file. The robots know only their starts, and any
    keep-out zones, prior and boundary. They map it with their lidars as they search.
    """
    scenario, arguments, file = (
        scenario_of(options, explores=True),
        run_arguments(options),
        options["file"],
    )
    if lidar_range is None:
        given = read_builder(file).simulation if is_scenario(file) else {}
        lidar_range = given.get("lidar_range", DEFAULT_RANGE)
    try:
        with progress_bar() as on_progress:
            run = simulation.explore(
                scenario.map,
                scenario.robots,
                settings=scenario.settings,
                **arguments,
                lidar_range=lidar_range,
                on_progress=on_progress,
            )
    except InputError as error:
        raise InputError(f"cannot explore {file}: {error}") from None
    show_run(run, options["output"])
