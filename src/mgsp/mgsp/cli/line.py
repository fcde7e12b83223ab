"""`mgsp line`: the visiting order for a vehicle on a line."""

from pathlib import Path

import click

from mgsp.cli.terminal import FILE, FileCommand, output_option
from mgsp_base.errors import naming_file
from mgsp_planner.related.line.solve import METHODS, order_stops
from mgsp_planner.related.line.stops import read_stops


@click.command(cls=FileCommand, context_settings={"show_default": True})
@click.argument("file", metavar="STOPS", type=FILE)
@click.option(
    "--start",
    type=float,
    default=0.0,
    metavar="X",
    help="Where the trip begins and ends. Stops may lie on both sides.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="auto is exact where that fits, and otherwise the best of the other three.",
)
@output_option("--output", "Write the order to this JSON file.")
def line(file: Path, start: float, method: str, output: Path | None) -> None:
    """Order the STOPS of a vehicle on a line.

    The round trip is to be as short as it can. STOPS is a CSV file with the columns stop (a name),
    position, and after (the stop that must come earlier, if any).
    """
    stops = read_stops(file, start=start)
    with naming_file(file):
        trip = order_stops(stops, method=method)
    if output is not None:
        trip.save(output)
    proof = "optimal" if trip.optimal else "not proven optimal"
    click.echo(f"distance {trip.distance:.12g} ({trip.method}, {proof})")
    for stop, position in zip(trip.order, trip.positions, strict=True):
        click.echo(f"{stop} at {position:.12g}")
