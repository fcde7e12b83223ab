"""Makes Ctrl-C end the optimisation, and not the command."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import click

from mgsp_planner.optimisation.countdown import STOP_EARLY

_NOTICE = b"\nFinishing with the best so far. Press Ctrl-C again to quit without it.\n"


@contextmanager
def keeping_the_best() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets, which ends any optimisation as its time would.

    The block then runs to its end, after which the command counts as interrupted.
    """
    stop_early, usual = threading.Event(), signal.getsignal(signal.SIGINT)

    def on_interrupt(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        stop_early.set()
        # A signal may come in the middle of a buffered write, which must not be entered again.
        os.write(sys.stderr.fileno(), _NOTICE)

    listens = callable(usual) and threading.current_thread() is threading.main_thread()
    token = STOP_EARLY.set(stop_early)
    if listens:
        signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield stop_early
    finally:
        STOP_EARLY.reset(token)
        if listens:
            signal.signal(signal.SIGINT, usual)
    if stop_early.is_set():
        raise click.Abort
