"""Reads robots' paths from a plan, a run, a bag, or a CSV file from anywhere else."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from graph_builder.bags import is_bag
from graph_builder.errors import InputError, blaming
from graph_builder.kernels import Floats
from graph_builder.map import Map
from graph_builder.text import read_json, read_text
from mgsp.recordings import read_recording
from mgsp_planner import plan as plans
from mgsp_planner.documents import checked_document
from mgsp_planner.team import Robot
from mgsp_planner.tracks import as_path
from search_sim import run as runs


@dataclass(frozen=True)
class PathFile:
    """Each robot's path, with rows of (x, y) or (x, y, time), and what the file says of them.

    `seen` holds the paths of an earlier search. Driven paths may come with their `planned_time`.
    """

    paths: list[Floats]
    map: Map | None = None
    robots: Sequence[Robot] = ()
    seen: Sequence[Floats] = ()
    planned_time: float | None = None

    def all_searched(self) -> list[Floats]:
        """Return the paths, after those of any search that they continued."""
        return [*self.seen, *self.paths]


def read_paths(file: Path) -> PathFile:
    """Read a recorded search, a `.csv` file, or JSON whose `robots` each have a `path`."""
    with blaming(file):
        if is_bag(file):
            briefing, paths = read_recording(file)
            return PathFile(paths, briefing.map, briefing.robots, (), briefing.expected_time)
        if file.suffix.lower() == ".csv":
            return PathFile(_parse_csv(read_text(file)))
        document = read_json(file)
        try:
            paths = [as_path(robot["path"]) for robot in document["robots"]]
            if document.get("format") == "mgsp-run":
                stored = checked_document(file, document, "run", runs.VERSION)["plan"]
                plan = plans.restore_plan(stored)
                return replace(_of_plan(paths, plan), planned_time=plan.expected_time)
        except (KeyError, TypeError):
            raise InputError("it holds no robots with paths; give a plan, a run or CSV") from None
        # Only in a run is a point's third number known to be a time.
        paths = [path[:, :2] for path in paths]
        if document.get("format") != "mgsp-plan":
            return PathFile(paths)
        stored = checked_document(file, document, "plan", plans.VERSION)
        return _of_plan(paths, plans.restore_plan(stored))


def _of_plan(paths: list[Floats], plan: plans.Plan) -> PathFile:
    return PathFile(paths, plan.map, [route.robot for route in plan.routes], plan.seen)


def _parse_csv(text: str) -> list[Floats]:
    """Return the path of each robot. Times count from the earliest, so stamps will do."""
    lines = text.split("\n")
    header = next((line for line in lines if line.strip()), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=header.count), skipinitialspace=True)
    try:
        rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None
    names = [name.strip().lower() for name in rows[0][1]] if rows else []
    if not {"x", "y"} <= set(names) or len(rows) < 2:
        raise InputError(
            f"its first row is {header[:60]!r}; give the columns x and y, and robot and time if "
            "there are any, then a row for each point"
        )
    columns = [name for name in ("x", "y", "time") if name in names]
    points: dict[str, list[list[float]]] = {}
    for number, row in rows[1:]:
        try:
            cells = dict(zip(names, row, strict=True))
            point = [float(cells[name]) for name in columns]
        except ValueError:
            raise InputError(
                f"line {number} is {lines[number - 1][:60]!r}; give a cell for each column, and "
                "numbers with decimal points"
            ) from None
        robot = cells.get("robot", "").strip()
        if robot.lower().rstrip("s:") in ("total", "sum"):
            raise InputError(f"line {number} looks like a spreadsheet's totals; delete it")
        points.setdefault(robot, []).append(point)
    if "time" in columns:
        began = min(path[0][2] for path in points.values())
        return [as_path([(x, y, time - began) for x, y, time in path]) for path in points.values()]
    return [as_path(path) for path in points.values()]
