"""The wait for a plan and a simulation, beside the first release"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.markdown import print_header, print_row
from benchmarks.release import RELEASE, timed
from benchmarks.sites import BUNDLED

_TIME_LIMIT, _REPEATS = 1, 5


def run() -> None:
    """Print seconds beyond the time limit. A cold command starts with no compiled kernels."""
    print_header("Command", f"{RELEASE} (s)", "Today (s)", "Ratio")
    with TemporaryDirectory() as scratch:

        def plan(release: bool) -> float:
            options = "--robots", 3, "--start", "1,1", "--time-limit", _TIME_LIMIT, "--output"
            folder = Path(scratch, str(release))
            file = folder.with_suffix(".json")
            arguments = "plan", BUNDLED[1].file, *options, file
            return timed(*arguments, release=release, kernels=folder) - _TIME_LIMIT

        def simulate(release: bool) -> float:
            folder = Path(scratch, str(release))
            arguments = "simulate", folder.with_suffix(".json"), "--object", "20,12"
            return timed(*arguments, release=release, kernels=folder)

        for name, command, repeats in (
            ("First `plan`", plan, 1),
            ("First `simulate` after that", simulate, 1),
            ("Later `plan`", plan, _REPEATS),
        ):
            pairs = [(command(True), command(False)) for _ in range(repeats)]
            old, new = map(median, zip(*pairs, strict=True))
            print_row(name, f"{old:.2f}", f"{new:.2f}", f"{new / old:.2f}")
