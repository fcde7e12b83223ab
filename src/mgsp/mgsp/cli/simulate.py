"""`mgsp simulate`: drive a plan with simulated robots."""

from pathlib import Path
from typing import Any

import click

from graph_builder.maps.reading import read_map
from mgsp.cli.runs import run_arguments, run_options, show_run
from mgsp.cli.terminal import FILE, FileCommand, progress_bar
from mgsp_base.errors import InputError
from mgsp_planner.model.plan import Plan
from search_sim.embedded import simulation


@click.command(cls=FileCommand)
@click.argument("plan_file", metavar="PLAN", type=FILE)
@click.option(
    "--world", type=FILE, metavar="MAP", help="The truth, if it differs from the plan's map."
)
@click.option(
    "--lidar-range",
    type=float,
    metavar="M",
    help="How far the robots' lidars reach; 0 for none.  [default: 10 with --world, or 0]",
)
@run_options
def simulate(
    plan_file: Path, world: Path | None, lidar_range: float | None, **options: Any
) -> None:
    """Drive a PLAN with simulated robots.

    The options that name a robot, an obstacle or a habit may be repeated.
    """
    plan, arguments = Plan.load(plan_file), run_arguments(options)
    truth = read_map(world) if world else None
    try:
        with progress_bar() as on_progress:
            run = simulation.simulate(
                plan, **arguments, world=truth, lidar_range=lidar_range, on_progress=on_progress
            )
    except InputError as error:
        raise InputError(f"cannot simulate {plan_file}: {error}") from None
    show_run(run, options["output"])
