"""The `mgsp` command."""

import ast
import atexit
import gc
import io
import logging
import sys
from importlib import import_module
from pathlib import Path

import click

from mgsp_base.errors import InputError

_COMMANDS = ["inspect", "plan", "simulate", "explore", "report", "export", "evaluate", "team-size"]
_COMMANDS += ["console", "calibrate", "solve", "line", "roads", "convoy", "doctor"]
_BAD_INPUT, _INTERRUPTED = 2, 130
# At Python's own 700, collecting garbage would take a fifth of the time that imports do.
_OBJECTS_A_COLLECTION = 200_000


class _Commands(click.Group):
    """Loads a command from its module only when it is called, since some take long to import."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        module = name.replace("-", "_")
        return getattr(import_module(f"mgsp.cli.{module}"), module) if name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, _summary_of(name.replace("-", "_"))) for name in _COMMANDS])


def _summary_of(command: str) -> str:
    """Return the first line of a command's help, from its source and without importing that."""
    module = ast.parse(Path(__file__).with_name(f"{command}.py").read_text("utf-8"))
    functions = (statement for statement in module.body if isinstance(statement, ast.FunctionDef))
    text = ast.get_docstring(next(function for function in functions if function.name == command))
    return str(text).partition("\n")[0]


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mgsp")
def mgsp() -> None:
    """Send a team of robots to find an object in the least expected time."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input ends it with one message and status 2."""
    # Python would spend a third of a second on collecting numba's objects as it exits.
    atexit.register(gc.freeze)
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    logging.basicConfig(format="%(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may hold letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        sys.exit(mgsp.main(arguments or ["--help"], prog_name="mgsp", standalone_mode=False))
    except (InputError, click.ClickException) as error:
        message = str(error) if isinstance(error, InputError) else error.format_message()
        click.echo(f"mgsp: error: {message}", err=True)
        sys.exit(_BAD_INPUT)
    except click.Abort:
        sys.exit(_INTERRUPTED)
