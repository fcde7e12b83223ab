"""Runs a command that has nothing to save, and kills it as soon as the launch is interrupted.

A container of Nav2's servers takes many seconds to take them down, complains all the while of the
simulator that has already gone, and may crash at the end.
"""

import signal
import subprocess
import sys

_ENDINGS = {signal.SIGINT, signal.SIGTERM}


def run(command: list[str]) -> int:
    """Return the command's exit status, or 0 if it was ended from here."""
    awaited = {*_ENDINGS, signal.SIGCHLD}
    signal.pthread_sigmask(signal.SIG_BLOCK, awaited)

    def deafen() -> None:
        # A terminal sends Ctrl-C to the command too.
        signal.pthread_sigmask(signal.SIG_SETMASK, {signal.SIGINT})

    with subprocess.Popen(command, preexec_fn=deafen) as process:
        while process.poll() is None:
            if signal.sigwait(awaited) in _ENDINGS:
                process.kill()
                return 0
    # As in a shell, death by a signal is 128 and its number.
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


if __name__ == "__main__":
    sys.exit(run(sys.argv[1:]))
