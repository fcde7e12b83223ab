import os
import signal
import subprocess
import sys

import pytest

RUN = [sys.executable, "-m", "search_sim.ros.quiet_shutdown", sys.executable, "-c"]


@pytest.mark.parametrize("send", [os.kill, os.killpg], ids=["by launch", "by a terminal"])
def test_an_interrupt_ends_the_command_without_a_word(send):
    script = "import os, signal; print(os.getpid(), flush=True); signal.pause()"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*RUN, script], start_new_session=True, **pipes) as process:
        command = int(process.stdout.readline())
        send(process.pid, signal.SIGINT)
        assert (process.communicate(timeout=60), process.returncode) == ((b"", b""), 0)
    with pytest.raises(ProcessLookupError):
        os.kill(command, 0)


@pytest.mark.parametrize(("script", "status"), [("exit(3)", 3), ("os.kill(os.getpid(), 9)", 137)])
def test_a_command_that_dies_by_itself_is_not_hidden(script, status):
    assert subprocess.run([*RUN, f"import os; {script}"], timeout=60).returncode == status
