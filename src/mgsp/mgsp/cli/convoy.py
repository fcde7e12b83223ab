"""`mgsp convoy`: the order in which vehicles that share fuel should stop."""

from pathlib import Path

import click

from mgsp.cli.terminal import FILE, FileCommand, output_option, progress_bar
from mgsp_base.errors import naming_file
from mgsp_planner.related.convoy.fleet import read_fleet
from mgsp_planner.related.convoy.solve import METHODS, plan_convoy


@click.command(cls=FileCommand, context_settings={"show_default": True})
@click.argument("file", metavar="FLEET", type=FILE)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="auto is exact for up to 20 vehicles, and search for more.",
)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help="Stop the method search after this many seconds. The others ignore it.",
)
@output_option("--output", "Write the convoy to this JSON file.")
def convoy(file: Path, method: str, time_limit: float | None, output: Path | None) -> None:
    """Get one vehicle of a FLEET that shares fuel farthest.

    All set out together, and all come back. FLEET is a CSV file with the columns capacity,
    consumption (fuel per unit of distance) and, if you like, name.
    """
    fleet = read_fleet(file)
    with naming_file(file), progress_bar() as on_progress:
        found = plan_convoy(fleet, method=method, time_limit=time_limit, on_progress=on_progress)
    if output is not None:
        found.save(output)
    proof = "optimal" if found.optimal else "not proven optimal"
    click.echo(f"range {found.range:.6g} ({found.method}, {proof})")
    for vehicle, name, point in zip(found.order, found.names, found.stopping_points, strict=True):
        row = str(vehicle + 1)
        label = row if name == row else f"{row} ({name})"
        click.echo(f"vehicle {label} stops at {point:.6g}")
