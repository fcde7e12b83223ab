"""`mgsp doctor`: check a computer and its running robots before a search."""

import re
import shutil
import textwrap
from collections import Counter
from pathlib import Path
from typing import Any

import click

from mgsp.doctor.examination import examine
from mgsp.doctor.findings import Finding, Level
from mgsp.doctor.observations import Request, absolute
from mgsp_base.errors import InputError, require_positive

_NAMESPACE = re.compile(r"/|(/[A-Za-z_]\w*)+", re.ASCII)
_COLOURS = {Level.OK: "green", Level.WARNING: "yellow", Level.FAULT: "red"}
_INDENT = " " * 22


@click.command()
@click.argument("file", metavar="[MAP]", type=click.Path(readable=False), required=False)
@click.option(
    "--robot",
    "robots",
    multiple=True,
    metavar="NAMESPACE",
    help="A robot to check. Repeat it for more, and write / for one without a namespace.  "
    "[default: all that are found]",
)
@click.option(
    "--map-frame",
    default="",
    metavar="FRAME",
    help="The frame of the map.  [default: the executor's, or map]",
)
@click.option(
    "--base-frame",
    default="",
    metavar="FRAME",
    help="A robot's own frame, such as {robot}/base_link.  [default: the executor's, or base_link]",
)
@click.option(
    "--tf-topic",
    default="",
    metavar="TOPIC",
    help="Where the transforms are. Without a leading slash, that is in each robot's namespace.  "
    "[default: the executor's, or tf]",
)
@click.option(
    "--map-topic",
    default="",
    metavar="TOPIC",
    help="Where the map is published, if there is no MAP.  "
    "[default: the graph builder's, or /map, or a robot's map]",
)
@click.option("--topic", help="The topic of the map, if MAP is a bag with several grids.")
@click.option(
    "--resolution", type=float, metavar="M", help="The size of a pixel, if MAP is a bare image."
)
@click.option(
    "--wait",
    default=Request.wait,
    metavar="S",
    show_default=True,
    help="The longest wait for each step: finding the nodes, asking them, and listening.",
)
@click.option("--no-robots", is_flag=True, help="Check only this computer, and MAP.")
def doctor(
    file: str | None,
    robots: tuple[str, ...],
    topic: str | None,
    resolution: float | None,
    no_robots: bool,
    **options: Any,
) -> int:
    """Check this computer and its running robots.

    It says what to do about each fault, and then ends with status 1. It never moves a robot. MAP
    is a map or a scenario file. Frames and topics that are not given are those of the running
    nodes, or else the launch files' defaults.
    """
    require_positive("--wait", options["wait"])
    for robot in robots:
        if not _NAMESPACE.fullmatch(absolute(robot)):
            raise InputError(f"--robot is {robot!r}; give one namespace, such as robot1, or /")
    if file and options["map_topic"]:
        raise InputError(f"both {file} and --map-topic name a map; give only one")
    if no_robots and robots:
        raise InputError("--no-robots contradicts --robot; give only one")
    request = None if no_robots else Request(tuple(dict.fromkeys(map(absolute, robots))), **options)
    path = Path(file).expanduser() if file else None
    levels: Counter[Level] = Counter()
    for heading, findings in examine(path, {"topic": topic, "resolution": resolution}, request):
        click.secho(heading, bold=True)
        for finding in findings:
            _show(finding)
        levels.update(finding.level for finding in findings)
    faults, warnings = levels[Level.FAULT], levels[Level.WARNING]
    click.echo(f"\nFound {_counted(faults, 'fault')} and {_counted(warnings, 'warning')}.")
    return 1 if faults else 0


def _show(finding: Finding) -> None:
    level = click.style(f"{finding.level.value:9}", fg=_COLOURS.get(finding.level))
    width = max(shutil.get_terminal_size((100, 0)).columns - len(_INDENT), 40)
    lines = [
        line
        for text in (finding.message, finding.advice)
        for line in textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    ]
    click.echo(f"  {level}{finding.subject:11}" + f"\n{_INDENT}".join(lines))


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count != 1)}"
