"""What every command shows: progress bars, scores, and the common options."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource
from tqdm import tqdm

from mgsp.pictures.formats import picture_format
from mgsp_base.files.overwriting import separate_files
from mgsp_base.progress_callback import OnProgress, Progress
from mgsp_planner.model.headline import headline

if TYPE_CHECKING:
    from graph_builder.graphs.areas import Areas
    from graph_builder.graphs.team_space import TeamSpace
    from mgsp_planner.model.score import Score

FILE = click.Path(path_type=Path, readable=False)
_OUTPUT = click.Path(path_type=Path, dir_okay=False)
# By the arguments of `read_map` that they stand for.
MAP_OPTIONS: dict[str, Callable[[Any], Any]] = {
    "prior": click.option(
        "--prior", type=FILE, help="Where the object is likely: a grey image, or weighted GeoJSON."
    ),
    "keep_out": click.option(
        "--keep-out", type=FILE, help="Where robots must not go: a Nav2 mask, or polygons."
    ),
    "boundary": click.option(
        "--boundary",
        type=FILE,
        help="Polygons, outside which no space that scans find is searched.",
    ),
    "topic": click.option(
        "--topic", help="The topic of the map, if the map is a bag with several grids."
    ),
    "resolution": click.option(
        "--resolution",
        type=float,
        metavar="M",
        help="The size of a pixel, if the map is a bare image.",
    ),
    "grey_is_unknown": click.option(
        "--grey-is-unknown/--no-grey-is-unknown",
        default=True,
        help="Whether the map saver's grey 205 is unknown where the thresholds make it free.",
    ),
    "unknown_grey": click.option(
        "--unknown-grey",
        type=int,
        metavar="GREY",
        help="Another grey of the map's image, from 0 to 255, that stands for unknown space.",
    ),
    "free_threshold": click.option(
        "--free-threshold",
        type=float,
        metavar="P",
        help="The occupancy from 0 to 1 up to which a cell is free.  "
        "[default: the map's free_thresh, or 0.25 for a bag]",
    ),
    "occupied_threshold": click.option(
        "--occupied-threshold",
        type=float,
        metavar="P",
        help="The occupancy from which a cell is a wall, and not unknown.  "
        "[default: the map's occupied_thresh, or 0.65]",
    ),
}


class FileCommand(click.Command):
    """Refuses, before any work, an output that would replace an input or another output."""

    def invoke(self, ctx: click.Context) -> Any:
        def files(kind: click.Path) -> list[Path]:
            given = (ctx.params[str(param.name)] for param in self.params if param.type is kind)
            return [file for file in given if file is not None]

        with separate_files(files(FILE), files(_OUTPUT)):
            return super().invoke(ctx)


def _checked_output(_: click.Context, option: click.Parameter, file: Path | None) -> Path | None:
    """Refuse an output path before the work is done, not after."""
    if file is not None and not file.absolute().parent.is_dir():
        raise click.BadParameter(f"the folder {file.parent} does not exist; create it first")
    if file is not None and option.name == "picture":
        picture_format(file)
    return file


def output_option(name: str, description: str, **details: Any) -> Callable[[Any], Any]:
    """Return an option that names a file to write."""
    return click.option(
        name,
        type=_OUTPUT,
        callback=_checked_output,
        help=description,
        **details,
    )


def map_layers(command: Callable[..., Any]) -> Any:
    """Add the options that go with a map, which are named in `MAP_OPTIONS`."""
    for option in reversed(MAP_OPTIONS.values()):
        command = option(command)
    return command


def given_options(options: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Return those of the `options` with these `names` that the user has given."""
    source_of = click.get_current_context().get_parameter_source
    given = (name for name in names if source_of(name) not in (None, ParameterSource.DEFAULT))
    return {name: options[name] for name in given}


def say_written(*files: Path | None) -> None:
    """Name those of the `files` that were asked for."""
    for file in filter(None, files):
        click.echo(f"Wrote {file}")


def tabulated(rows: Sequence[Sequence[str]]) -> str:
    """Return `rows` in columns that are aligned to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def titled(texts: Mapping[str, str]) -> list[str]:
    """Return a line of a summary for each title and its text."""
    return [f"{title:15}{text}" for title, text in texts.items()]


def describe(score: "Score", beside_the_time: Mapping[str, str] | None = None) -> list[str]:
    """Return the figures of a search, one a line."""
    times = {50: score.time_to_50, 90: score.time_to_90, 99: score.time_to_99}
    reached = [
        f"{percent}% " + ("never" if time is None else f"by {time:.1f} s")
        for percent, time in times.items()
    ]
    figures = {
        "Detection": headline(score.probability_of_detection, score.out_of_reach_probability),
        "Expected time": f"{score.expected_time:.1f} s",
        **(beside_the_time or {}),
        "Seen": ", ".join(reached),
        "Coverage": f"{score.coverage:.1%} on {score.searchable_area:.1f} m², "
        f"leaving {1 - score.coverage:.1%} unseen",
        "Makespan": f"{score.makespan:.1f} s",
    }
    return [*titled(figures), *left_out_lines(score.areas)]


def left_out_lines(areas: "Areas") -> list[str]:
    """Return a line for each kind of area that a coverage does not count."""
    from mgsp_planner.model.left_out import left_out

    return titled(left_out(areas))


def cause_lines(team_space: "TeamSpace") -> list[str]:
    """Return lines that say why the robots cannot get to a part of the map."""
    from mgsp_planner.model.left_out import cut_off_parts
    from mgsp_planner.model.narrow_gaps import narrow_gap_notice

    lines = [f"Cut off        {text}." for text in cut_off_parts(team_space)]
    return lines + [
        f"Narrow gaps    {notice}." for notice in [narrow_gap_notice(team_space)] if notice
    ]


@contextmanager
def progress_bar(label: str = "") -> Iterator[OnProgress]:
    """Yield a listener that draws a bar on a terminal, and names each stage in a log.

    A `label` stands for all the stages.
    """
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
        if bar.disable and (label or progress.stage) != stage:
            click.echo(f"{label or progress.stage}...", err=True)
        stage = label or progress.stage
        if not bar.disable:
            bar.set_description_str(stage, refresh=False)
            best = "" if progress.cost is None else f"best {progress.cost:.7g}"
            bar.set_postfix_str(best, refresh=False)
            bar.update(min(progress.done, 1.0) - bar.n)

    with bar:
        yield show
