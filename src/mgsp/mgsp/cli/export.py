"""`mgsp export`: waypoints for other programs, or an animation."""

from pathlib import Path

import click

from graph_builder.maps.formats.map_saver import files_of_map, save_map
from mgsp import exporting
from mgsp.cli.terminal import FILE, FileCommand, output_option, say_written
from mgsp.results.reading import read_result
from mgsp_base.files.overwriting import ledger


@click.command(cls=FileCommand, context_settings={"show_default": True})
@click.argument("file", metavar="PLAN_OR_RUN", type=FILE)
@output_option("--output", "A .csv or .yaml file of waypoints, or a .gif.")
@output_option(
    "--map", "Write the map here, as a Nav2 .yaml with its image. A run's is as corrected."
)
@click.option("--frame", default="map", help="The frame that YAML poses name.")
def export(file: Path, output: Path | None, map: Path | None, frame: str) -> None:
    """Write waypoints as CSV or YAML poses, a search as a GIF, or its map for Nav2."""
    if not (output or map):
        raise click.UsageError("Missing option '--output' or '--map'.")
    image = files_of_map(map)[1] if map else None
    if image:
        ledger().reserve(image)
    result = read_result(file)
    if output:
        exporting.export(result, output, frame=frame)
    if map:
        save_map(result.map, map)
    say_written(output, map, image)
