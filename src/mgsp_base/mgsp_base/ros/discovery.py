"""Keeps Fast DDS from dropping an answer.

A request can arrive before its server has discovered where the answer is to go. By default the
server waits 0.1 s for that, which on a busy computer is too short, and the client waits in vain.
"""

import os
from pathlib import Path

from ament_index_python import PackageNotFoundError, get_package_share_directory

_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


def wait_longer_for_clients(*, briefly: bool = False) -> None:
    """Have services wait 10 s, or `briefly` 1 s, unless the user has profiles of their own.

    Call it before ROS starts.
    """
    if not any(map(os.environ.get, _VARIABLES)):
        name = "prompt_services.xml" if briefly else "patient_services.xml"
        profiles = str(Path(__file__).with_name(name))
        # From Kilted on, the variable's old name draws a warning from every node.
        os.environ[_VARIABLES[1] if _has_fast_dds_3() else _VARIABLES[0]] = profiles


def _has_fast_dds_3() -> bool:
    """With version 3, its package `fastrtps` was renamed `fastdds`."""
    try:
        manifest = Path(get_package_share_directory("rmw_fastrtps_cpp"), "package.xml")
        return b">fastdds<" in manifest.read_bytes()
    except (PackageNotFoundError, OSError):
        return False
