"""`python -m benchmarks DATA_FOLDER [NAMES]... [--quick] [--pictures FOLDER]`"""

import importlib
import inspect
import logging
from pathlib import Path

import click

# Each is a module here, with a docstring for a heading and a `run(data)` that prints its tables.
# A `run` also gets the options that it names.
_BENCHMARKS = (
    "best_known",
    "weighted",
    "peers",
    "optima",
    "scale",
    "overhead",
    "paper_routing",
    "range_limits",
    "precedence",
    "roads",
    "convoy",
    "search",
    "mixed_teams",
    "three_methods",
    "driven",
    "large_maps",
    "refusals",
    "replan",
    "missions",
    "fleet",
)


@click.command()
@click.argument("data_folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(_BENCHMARKS))
@click.option("--quick", is_flag=True, help="Use fewer rows, seeds and seconds.")
@click.option(
    "--pictures",
    type=click.Path(file_okay=False, path_type=Path),
    default="out",
    show_default=True,
    help="The folder for plots.",
)
def main(data_folder: Path, names: tuple[str, ...], **options: object) -> None:
    """Run the named benchmarks, or all, on the public data in DATA_FOLDER.

    With --quick, a benchmark that has no quick form runs only if it is named.
    """
    # The notices about the public files would break up the tables.
    logging.getLogger("mgsp").setLevel(logging.ERROR)
    for name in names or _BENCHMARKS:
        benchmark = importlib.import_module(f"benchmarks.{name}")
        wanted = options.keys() & inspect.signature(benchmark.run).parameters
        if options["quick"] and "quick" not in wanted and not names:
            continue
        click.echo(f"## {benchmark.__doc__}\n")
        benchmark.run(data_folder, **{key: options[key] for key in wanted})
        click.echo()


if __name__ == "__main__":
    main()
