"""The `mgsp` command."""

import logging
import sys

import click

from graph_builder.errors import InputError
from mgsp.cli.plan import plan
from mgsp.cli.simulate import simulate
from mgsp.cli.solve import solve

_BAD_INPUT, _INTERRUPTED = 2, 130


@click.group(commands=[plan, simulate, solve], context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="mgsp")
def mgsp() -> None:
    """Send a team of robots to find an object in a known map in the least expected time."""


def main(arguments: list[str] | None = None) -> None:
    """Run the command. Bad input ends it with one message and status 2."""
    logging.basicConfig(format="%(message)s")
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        sys.exit(mgsp.main(arguments or ["--help"], prog_name="mgsp", standalone_mode=False))
    except (InputError, click.ClickException) as error:
        message = str(error) if isinstance(error, InputError) else error.format_message()
        click.echo(f"mgsp: error: {message}", err=True)
        sys.exit(_BAD_INPUT)
    except click.Abort:
        sys.exit(_INTERRUPTED)
