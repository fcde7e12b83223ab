"""What every node gets from `run_node`."""

import os
import signal
import subprocess
import sys
from pathlib import Path

PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")
NODE = """
import os, signal, sys
from mgsp_base.ros.runtime import AsyncNode, run_node

class Node(AsyncNode):
    def __init__(self):
        super().__init__("node", {})
        self.spawn(self.end)

    async def end(self):
        for number in sys.argv[1:]:
            signal.raise_signal(int(number))

    def shut_down(self, deliberately):
        print(deliberately, *{it for name, it in os.environ.items() if "_PROFILES_FILE" in name})

run_node(Node)
"""


def last_words(*signals, prefix=(), **variables):
    """Return whether the node retired deliberately, and which Fast DDS profiles it had."""
    environment = {name: value for name, value in os.environ.items() if name not in PROFILES}
    command = [*prefix, sys.executable, "-c", NODE, *(str(int(number)) for number in signals)]
    said = subprocess.check_output(command, env=environment | variables, text=True)
    return said.splitlines()[-1].split(maxsplit=1)


def test_services_are_patient_unless_the_user_has_profiles(domain, tmp_path):
    assert "max_blocking_time" in Path(last_words(signal.SIGINT)[1]).read_text()
    own = tmp_path / "own.xml"
    own.write_text("<dds><profiles/></dds>")
    assert last_words(signal.SIGINT, **dict.fromkeys(PROFILES, str(own)))[1] == str(own)


def test_hang_up_retires_a_node_unless_it_runs_under_nohup(domain):
    signals = signal.SIGHUP, signal.SIGINT
    assert last_words(*signals, prefix=["env", "--default-signal=HUP"])[0] == "False"
    assert last_words(*signals, prefix=["nohup"])[0] == "True"
