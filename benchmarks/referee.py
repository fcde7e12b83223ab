"""The reference searches, planned by the command line and scored by the independent referee."""

import csv
import json
import subprocess
import sys
from pathlib import Path

RADIUS = 0.22
IDEAL_ROBOT = ("--turn-rate", "inf", "--margin", "0")

Row = dict[str, str]


def reference_searches(data: Path) -> list[Row]:
    """Return the rows of the table of reference searches."""
    with (data / "reference" / "search.csv").open() as table:
        return list(csv.DictReader(table))


def map_name(row: Row) -> str:
    """Return a short name for the map of `row`."""
    file = Path(row["map"])
    return file.parent.name if file.suffix == ".yaml" else file.stem


def start_of(row: Row) -> tuple[float, float]:
    """Return where the robots of `row` start."""
    return float(row["start_x"]), float(row["start_y"])


def plan_row(data: Path, row: Row, output: Path, *flags: str) -> None:
    """Run `mgsp plan` on the search of `row`."""
    _python(
        *("-m", "mgsp", "plan", data / row["map"], "--output", output, *flags),
        *("--robots", row["robots"], "--sensor-range", row["sensor_range"]),
        *("--start", f"{row['start_x']},{row['start_y']}"),
    )


def referee(data: Path, row: Row, plan: Path) -> dict[str, float]:
    """Return the referee's figures for the paths in the file `plan`."""
    script = data.resolve().parent / "tools" / "referee.py"
    return json.loads(
        _python(script, data / row["map"], plan, "--sensor-range", row["sensor_range"])
    )


def _python(*arguments: str | Path) -> str:
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{' '.join(map(str, arguments))} failed:\n{done.stderr}")
    return done.stdout
