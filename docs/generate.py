"""Writes the parts of the manual that come from the code or from a diagram's source."""

import inspect
import re
import shutil
import subprocess
from pathlib import Path

import click

from mgsp.cli.main import mgsp

DOCS = Path(__file__).parent
COMMANDS = DOCS / "reference" / "commands.md"
_INTRODUCTION = """\
# Commands

<!-- `make docs` writes this page from the commands' help texts, in src/mgsp/mgsp/cli. -->

This page lists every command with its options, as `--help` does. The [tutorial](../tutorial.md)
shows them in use.

Lengths are in metres, times in seconds and angles in radians, and positions are in the map's frame.
Bad input ends a command with one message and status 2. In `plan`, `team-size` and `solve`, Ctrl-C
ends the optimisation as a time limit would: the best result so far is written, and the status is
130. A second Ctrl-C quits at once.
"""


def command_reference() -> str:
    """Return the page that lists every command."""
    top = click.Context(mgsp, info_name="mgsp")
    sections = []
    for name in mgsp.list_commands(top):
        command = mgsp.get_command(top, name)
        context = click.Context(command, top, name, **command.context_settings)
        usage = " ".join(command.collect_usage_pieces(context))
        rows = [
            _row(option, context) for option in command.params if isinstance(option, click.Option)
        ]
        sections += [
            f"## mgsp {name}\n",
            f"```text\nmgsp {name} {usage}\n```\n",
            f"{_with_code(inspect.cleandoc(command.help))}\n",
            "\n".join(["| Option | Default | Meaning |", "| --- | --- | --- |", *rows, ""]),
        ]
    return "\n".join([_INTRODUCTION, *sections])


def _row(option: click.Option, context: click.Context) -> str:
    names, text = option.get_help_record(context)
    meaning, _, note = text.partition("  [")
    default = re.sub(r"^default: |(; x>=?\d+)?\]$", "", note) if "]" in note else ""
    default = "" if re.fullmatch(r"x>=?\d+", default) else default
    # Markdown has no way to write a bar in a table's code that every renderer takes.
    names = re.sub(
        r" \[(\w[\w|-]*)\]", lambda match: "` and one of `" + match[1].replace("|", "`, `"), names
    )
    return f"| `{names}` | {_with_code(default)} | {_with_code(meaning)} |"


def _with_code(text: str) -> str:
    return re.sub(r"--[a-z-]+|\{robot\}/base_link", r"`\g<0>`", text)


def main() -> None:
    """Write the command reference, and the diagrams if Graphviz is installed."""
    COMMANDS.write_text(command_reference())
    if shutil.which("dot"):
        for source in DOCS.glob("images/*.dot"):
            svg = source.with_suffix(".svg")
            subprocess.run(["dot", "-Tsvg", "-o", svg, source], check=True)


if __name__ == "__main__":
    main()
