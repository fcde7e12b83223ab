"""`python -m benchmarks DATA_FOLDER [NAMES]...`"""

import importlib
from pathlib import Path

import click

# Each is a module here, with a docstring for a heading and a `run(data)` that prints its tables.
_BENCHMARKS = ("paper_routing", "paper_search")


@click.command()
@click.argument("data_folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(_BENCHMARKS))
def main(data_folder: Path, names: tuple[str, ...]) -> None:
    """Run the named benchmarks, or all, on the public data in DATA_FOLDER."""
    for name in names or _BENCHMARKS:
        benchmark = importlib.import_module(f"benchmarks.{name}")
        click.echo(f"## {benchmark.__doc__}\n")
        benchmark.run(data_folder)
        click.echo()


if __name__ == "__main__":
    main()
