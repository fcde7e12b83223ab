"""Reads robots' paths from a plan, a run, a bag, or a CSV file from anywhere else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from graph_builder.bags import is_bag
from graph_builder.errors import InputError, blaming
from graph_builder.kernels import Floats
from graph_builder.map import Map
from graph_builder.tables import read_table
from graph_builder.text import read_json
from mgsp.recordings import read_recording
from mgsp.results import restored
from mgsp_planner.plan import Plan
from mgsp_planner.team import Robot
from mgsp_planner.tracks import as_path
from robot_executor.protocol import Turn
from search_sim.run import Run


@dataclass(frozen=True)
class PathFile:
    """Each robot's path, as `evaluate` takes it, and what the file says of them.

    A plan's paths have `turns`. `seen` holds the paths of an earlier search. Driven paths may come
    with their `planned_time` and `planned_curve`. `margin` is the one that the plan kept.
    """

    paths: list[Floats]
    map: Map | None = None
    robots: Sequence[Robot] = ()
    seen: Sequence[Floats] = ()
    planned_time: float | None = None
    turns: Sequence[Sequence[Turn]] = ()
    planned_curve: Floats | None = None
    margin: float = 0.0

    def all_searched(self) -> list[Floats]:
        """Return the paths, after those of any search that they continued."""
        return [*self.seen, *self.paths]


def read_paths(file: Path) -> PathFile:
    """Read a recorded search, a `.csv` file, or JSON whose `robots` each have a `path`."""
    with blaming(file):
        if is_bag(file):
            briefing, paths = read_recording(file)
            map, robots, _, time, curve = briefing
            return PathFile(paths, map, robots, planned_time=time, planned_curve=curve)
        if file.suffix.lower() == ".csv":
            return PathFile(_read_csv(file))
        document = read_json(file)
        result = restored(file, document)
        if isinstance(result, Run):
            paths = [track[:, [1, 2, 0, 3]] for track in result.tracks.values()]
            time, curve = result.plan.expected_time, result.plan.curve
            return replace(_of_plan(paths, result.plan), planned_time=time, planned_curve=curve)
        if result is not None:
            paths = [route.path for route in result.routes]
            return replace(_of_plan(paths, result), turns=[route.turns for route in result.routes])
        try:
            # Only in a run is a point's third number known to be a time.
            return PathFile([as_path(robot["path"])[:, :2] for robot in document["robots"]])
        except (KeyError, TypeError):
            raise InputError("it holds no robots with paths; give a plan, a run or CSV") from None


def _of_plan(paths: list[Floats], plan: Plan) -> PathFile:
    return PathFile(
        paths, plan.map, [route.robot for route in plan.routes], plan.seen, margin=plan.kept_margin
    )


def _read_csv(file: Path) -> list[Floats]:
    """Return the path of each robot. Times count from the earliest, so stamps will do."""
    rows = read_table(file, ("x", "y"), ("robot", "time", "yaw"))
    columns = list(takewhile(rows[0].cells.__contains__, ("x", "y", "time", "yaw")))
    began = min(row.number("time") for row in rows) if "time" in columns else 0.0
    points: dict[str, list[list[float]]] = {}
    for row in rows:
        point = [row.number(name) - began * (name == "time") for name in columns]
        points.setdefault(row.cells.get("robot", ""), []).append(point)
    return [as_path(path) for path in points.values()]
