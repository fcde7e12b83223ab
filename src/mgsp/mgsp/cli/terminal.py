"""What every command shows: progress bars, scores, and the common options."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from tqdm import tqdm

from graph_builder.progress import OnProgress, Progress

if TYPE_CHECKING:
    from mgsp_planner.scoring import Score

FILE = click.Path(path_type=Path, readable=False)


def _in_existing_folder(_: click.Context, __: click.Parameter, file: Path | None) -> Path | None:
    """Refuse an output path before the work is done, not after."""
    if file is not None and not file.absolute().parent.is_dir():
        raise click.BadParameter(f"the folder {file.parent} does not exist; create it first")
    return file


def output_option(name: str, description: str) -> Callable[[Any], Any]:
    """Return an option that names a file to write."""
    return click.option(
        name,
        type=click.Path(path_type=Path, dir_okay=False),
        callback=_in_existing_folder,
        help=description,
    )


def map_layers(command: Callable[..., Any]) -> Any:
    """Add the options that go with a map."""
    prior = "Where the object is likely: a grey image, or GeoJSON polygons with weights."
    keep_out = "Where robots must not go: a Nav2 keep-out mask, or polygons."
    command = click.option("--keep-out", type=FILE, help=keep_out)(command)
    command = click.option("--topic", help="Which of a bag's grids is the map.")(command)
    return click.option("--prior", type=FILE, help=prior)(command)


def describe(score: "Score") -> str:
    """Return the figures of a search, one a line."""
    times = {50: score.time_to_50, 90: score.time_to_90, 99: score.time_to_99}
    reached = [
        f"{percent}% " + ("never" if time is None else f"by {time:.1f} s")
        for percent, time in times.items()
    ]
    return (
        f"Expected time  {score.expected_time:.1f} s\n"
        f"Seen           {', '.join(reached)}\n"
        f"Coverage       {score.coverage:.1%} on {score.searchable_area:.1f} m², "
        f"leaving {1 - score.coverage:.1%} unseen\n"
        f"Makespan       {score.makespan:.1f} s"
    )


@contextmanager
def progress_bar() -> Iterator[OnProgress]:
    """Yield a listener that draws a bar on a terminal, and names each stage in a log."""
    bar = tqdm(
        total=1.0,
        bar_format="{desc} {percentage:3.0f}%|{bar:30}| {elapsed}{postfix}",
        leave=False,
        delay=0.5,
        miniters=0,
        disable=not sys.stderr.isatty(),
    )
    stage = ""

    def show(progress: Progress) -> None:
        nonlocal stage
        if bar.disable and progress.stage != stage:
            click.echo(f"{progress.stage}...", err=True)
        stage = progress.stage
        if not bar.disable:
            bar.set_description_str(stage, refresh=False)
            best = "" if progress.cost is None else f"best {progress.cost:.7g}"
            bar.set_postfix_str(best, refresh=False)
            bar.update(min(progress.done, 1.0) - bar.n)

    with bar:
        yield show
