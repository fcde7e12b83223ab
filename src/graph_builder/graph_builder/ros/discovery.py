"""Keeps Fast DDS from dropping an answer.

A request can arrive before its server has discovered where the answer is to go. By default the
server waits 0.1 s for that, which on a busy computer is too short, and the client waits in vain.
"""

import os
from pathlib import Path

_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


def wait_longer_for_clients() -> None:
    """Have services wait 10 s, unless the user has profiles of their own. Call it before ROS."""
    if not any(map(os.environ.get, _VARIABLES)):
        profiles = str(Path(__file__).with_name("patient_services.xml"))
        os.environ.update(dict.fromkeys(_VARIABLES, profiles))
