"""Files that are too large, cut short or nonsense: the time and memory until they are refused"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.markdown import print_header, print_row, print_summary
from tests.support.hostile_files import HOSTILE

_SHOWN = 5
# A child's own peak would include this process's, which has just made the file.
_MEASURED = """
import atexit, re
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
from mgsp.cli.main import main
main()
"""


def run() -> None:
    """Print the slowest refusals, each by a whole command."""
    rows = []
    for hostile in HOSTILE:
        with TemporaryDirectory() as folder:
            command = [sys.executable, "-c", _MEASURED, *hostile.arguments(Path(folder))]
            began = time.perf_counter()
            ended = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
            seconds = time.perf_counter() - began
        is_clear = ended.returncode == 2 and hostile.cause in ended.stderr
        rows.append((seconds, int(ended.stdout.split()[-1]) / 1000, hostile, is_clear))
    rows.sort(key=lambda row: -row[0])
    print_header("File", "Refused for", "Seconds", "MB")
    for seconds, megabytes, hostile, _ in rows[:_SHOWN]:
        print_row(hostile.name, hostile.cause, f"{seconds:.2f}", f"{megabytes:.0f}")
    clear, memory = sum(row[3] for row in rows), max(row[1] for row in rows)
    print_summary(
        f"{clear} of {len(rows)} files are refused by their cause, in {rows[-1][0]:.2f} to "
        f"{rows[0][0]:.2f} s and at most {memory:.0f} MB."
    )
