"""`mgsp console`: set up, plan and watch a search in a browser."""

import signal
import threading
import webbrowser
from contextlib import closing, suppress
from typing import Any

import click

from mgsp.cli.problem_options import (
    CommandWithStarts,
    builder_of,
    map_argument,
    robots_option,
    scenario_from,
    team_options,
)


@click.command(cls=CommandWithStarts, context_settings={"show_default": True})
@map_argument
@click.option(
    "--port",
    default=0,
    type=click.IntRange(0, 65535),
    metavar="N",
    help="The port to listen on; 0 is any free one.",
)
@click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="The address to listen on. With 0.0.0.0, other computers can reach it.",
)
@click.option(
    "--allow-host",
    "names",
    multiple=True,
    metavar="NAME",
    help="A further host name under which browsers reach it, such as that of a proxy.",
)
@click.option("--open", "opens", is_flag=True, help="Open the page in this computer's browser.")
@robots_option
@team_options
def console(port: int, host: str, names: tuple[str, ...], opens: bool, **options: Any) -> None:
    """Set up, plan and watch a search of MAP in a browser.

    MAP may also be a scenario file. The command prints the page's address, whose token lets
    whoever has it use the page. It runs until Ctrl-C.
    """
    from mgsp.console.display import NoticeList

    with closing(NoticeList()) as notices:
        builder = builder_of(options)
        scenario = scenario_from(builder, options)
        # These load the planner, so a bad map is refused without that wait.
        from mgsp.console.draft import Draft
        from mgsp.console.server import Server
        from mgsp.console.simulator import SimulatorBackend

        draft = Draft(builder, scenario.map, tuple(scenario.robots))
        backend = SimulatorBackend(draft, options["file"].name)
        notices.show_on(backend.board)
        with closing(backend), closing(Server(backend, host, port, names)) as server:
            if server.warning:
                click.echo(server.warning, err=True)
            for ending in (signal.SIGINT, signal.SIGTERM):
                signal.signal(ending, signal.default_int_handler)
            with suppress(KeyboardInterrupt):
                click.echo(server.address)
                if opens:
                    threading.Thread(
                        target=webbrowser.open, args=[server.address], daemon=True
                    ).start()
                threading.Event().wait()
