"""Runs a command that has nothing to save, and ends it quietly when the launch is interrupted.

A container of Nav2's servers takes many seconds to take them down, complains all the while of the
simulator that has already gone, and may crash at the end.
"""

import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress

_ENDINGS = {signal.SIGINT, signal.SIGTERM}
# Seconds until it is killed. That may leave a lock in Fast DDS's shared memory taken, so the other
# nodes must have gone by then.
_GRACE = 3.0


def run(command: list[str]) -> int:
    """Return the command's exit status, or 0 if it was ended from here."""
    awaited, is_ending = {*_ENDINGS, signal.SIGCHLD}, threading.Event()
    signal.pthread_sigmask(signal.SIG_BLOCK, awaited)

    def unblock() -> None:
        signal.pthread_sigmask(signal.SIG_SETMASK, ())

    def relay(lines: Iterable[bytes]) -> None:
        for line in lines:
            if not is_ending.is_set():
                sys.stderr.buffer.write(line)
                sys.stderr.buffer.flush()

    with subprocess.Popen(command, preexec_fn=unblock, stderr=subprocess.PIPE) as process:
        log = threading.Thread(target=relay, args=[process.stderr])
        log.start()
        while process.poll() is None:
            if signal.sigwait(awaited) in _ENDINGS:
                is_ending.set()
                process.send_signal(signal.SIGINT)
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_GRACE)
                process.kill()
                process.wait()
        log.join()
    if is_ending.is_set():
        return 0
    # As in a shell, death by a signal is 128 and its number.
    return process.returncode if process.returncode >= 0 else 128 - process.returncode


if __name__ == "__main__":
    sys.exit(run(sys.argv[1:]))
