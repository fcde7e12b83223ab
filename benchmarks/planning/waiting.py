"""The wait for a plan and a simulation"""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.markdown import print_header, print_row
from benchmarks.sites import BUNDLED

_TIME_LIMIT, _REPEATS = 1, 5


def run() -> None:
    """Print seconds beyond the time limit. A first command starts with no compiled kernels."""
    print_header("Command", "Seconds", "Over Python with the libraries")
    with TemporaryDirectory() as scratch:
        file, report = Path(scratch, "plan.json"), Path(scratch, "report.html")
        team = "--robots", 3, "--start", "1,1", "--time-limit", _TIME_LIMIT
        plan = "-m", "mgsp", "plan", BUNDLED[1].file, *team, "--output", file
        simulate = "-m", "mgsp", "simulate", file, "--object", "20,12"
        libraries = "-c", "import numba, scipy.ndimage, scipy.spatial, shapely"
        floor = median(_timed(libraries, scratch) for _ in range(_REPEATS))
        for name, command, repeats in (
            ("First `plan`", plan, 1),
            ("First `simulate` after that", simulate, 1),
            ("Later `plan`", plan, _REPEATS),
            ("Later `simulate`", simulate, _REPEATS),
            ("`evaluate`", ("-m", "mgsp", "evaluate", file), _REPEATS),
            ("`report`", ("-m", "mgsp", "report", file, "--output", report), _REPEATS),
        ):
            seconds = median(_timed(command, scratch) for _ in range(repeats))
            seconds -= _TIME_LIMIT if command is plan else 0
            print_row(name, f"{seconds:.2f}", f"{seconds / floor:.1f}")


def _timed(arguments: tuple[object, ...], kernels: str) -> float:
    """Return the wall time of Python with these `arguments`, and this folder for `kernels`."""
    variables = os.environ | {"NUMBA_CACHE_DIR": kernels}
    # An installed package has its modules compiled.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    began, command = time.monotonic(), [sys.executable, *map(str, arguments)]
    subprocess.run(command, env=variables, check=True, capture_output=True)
    return time.monotonic() - began
