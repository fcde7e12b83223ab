"""`python -m benchmarks [OPTIONS] [NAMES]...`"""

import importlib
import inspect
import logging
from pathlib import Path

import click

# By its folder, each is a module with a docstring for a heading and a `run` that prints its tables.
# A `run` gets the options that it names.
_FOLDERS = {
    "planning": "search plateau waiting three_methods mixed_teams large_maps refusals",
    "missions": "driven missions steps replan misses calibration false_alarms",
    "scans": "outdated unmapped scan_costs",
    "nodes": "fleet console",
    "routing": "peers long_routes weighted scale overhead best_known optima paper_routing "
    "range_limits",
    "related": "precedence convoy roads",
}
_BENCHMARKS = {name: folder for folder, names in _FOLDERS.items() for name in names.split()}
# These compare with published values, so they need the very instances.
_NEED_PUBLIC_DATA = ("best_known", "optima", "paper_routing", "range_limits", "roads")


def _seeds(text: str) -> range:
    first, _, count = text.partition(":")
    if not (first.isdecimal() and count.isdecimal() and int(count)):
        raise click.BadParameter(f"{text!r} is not FIRST:COUNT, such as 5000:200")
    return range(int(first), int(first) + int(count))


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(_BENCHMARKS)))
@click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of public maps and instances, to use in place of bundled and generated ones.",
)
@click.option("--quick", is_flag=True, help="Use fewer rows, seeds and seconds.")
@click.option(
    "--seeds",
    metavar="FIRST:COUNT",
    callback=lambda _, __, text: text and _seeds(text),
    help="The seeds of the benchmarks that simulate many searches. Most draw fresh ones.",
)
@click.option(
    "--pictures",
    type=click.Path(file_okay=False, path_type=Path),
    default="out",
    show_default=True,
    help="The folder for plots.",
)
def main(names: tuple[str, ...], **options: object) -> None:
    """Run the named benchmarks, or all.

    With --quick, a benchmark that has no quick form runs only if it is named.
    """
    # The notices about the public files would break up the tables.
    logging.getLogger("mgsp").setLevel(logging.ERROR)
    for name in names or _BENCHMARKS:
        benchmark = importlib.import_module(f"benchmarks.{_BENCHMARKS[name]}.{name}")
        wanted = options.keys() & inspect.signature(benchmark.run).parameters
        if options["quick"] and "quick" not in wanted and not names:
            continue
        click.echo(f"## {benchmark.__doc__} (`{name}`)\n")
        if name in _NEED_PUBLIC_DATA and options["data"] is None:
            click.echo("Skipped: it needs the public instances that docs/benchmarks.md lists.")
        else:
            benchmark.run(**{key: options[key] for key in wanted})
        click.echo()


if __name__ == "__main__":
    main()
