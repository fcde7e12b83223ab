"""`mgsp report`: one page about a plan or a run."""

from pathlib import Path

import click

from mgsp.cli.terminal import FILE, FileCommand, output_option, progress_bar, say_written
from mgsp.report.page import write_report
from mgsp.results.reading import read_result
from mgsp_base.errors import naming_file
from mgsp_base.files.overwriting import ledger


@click.command(cls=FileCommand)
@click.argument("file", metavar="PLAN_OR_RUN", type=FILE)
@click.option("--compare", is_flag=True, help="Also plan by the other methods, for their curves.")
@click.option("--title", help="The page's heading.  [default: the file's name]")
@output_option("--output", "Write the page here.  [default: the file, with .html]")
def report(file: Path, compare: bool, title: str | None, output: Path | None) -> None:
    """Make one HTML page of a plan or a run, which works offline."""
    if output is None:
        ledger().reserve(output := file.parent / f"{file.name.removesuffix('.json')}.html")
    result = read_result(file)
    with naming_file(file), progress_bar() as on_progress:
        write_report(
            result, output, title=title or file.name, compare=compare, on_progress=on_progress
        )
    say_written(output)
