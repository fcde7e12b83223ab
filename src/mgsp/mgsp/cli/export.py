"""`mgsp export`: waypoints for other programs, or an animation."""

from pathlib import Path

import click

from mgsp import exporting
from mgsp.cli.terminal import FILE, output_option, say_written
from mgsp.results.reading import read_result


@click.command(context_settings={"show_default": True})
@click.argument("file", metavar="PLAN_OR_RUN", type=FILE)
@output_option("--output", "A .csv or .yaml file of waypoints, or a .gif.", required=True)
@click.option("--frame", default="map", help="The frame that YAML poses name.")
def export(file: Path, output: Path, frame: str) -> None:
    """Write waypoints as CSV or YAML poses, or a search as a GIF."""
    exporting.export(read_result(file), output, frame=frame)
    say_written(output)
