"""Reads robots' paths from a plan, a run, a bag, or a CSV file from anywhere else."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path

from graph_builder.kernels import Floats
from graph_builder.maps.formats.bags import is_bag
from graph_builder.maps.map import Map
from mgsp.results.reading import restored
from mgsp.results.recordings import read_recording
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.tables import read_table
from mgsp_base.files.text import read_json
from mgsp_base.notices import counted, notify, notify_of_case_twins
from mgsp_base.protocol import Turn
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.trajectory import as_path
from search_sim.embedded.run import Run


@dataclass(frozen=True)
class PathFile:
    """Each robot's path, as `evaluate` takes it, and what the file says of them.

    A plan's paths have `turns`. `seen` holds the paths of an earlier search. Driven paths may come
    with their `planned_time` and `planned_curve`. `margin` is the one that the plan kept, and
    `coverage` that of a run.
    """

    paths: list[Floats]
    map: Map | None = None
    robots: Sequence[Robot] = ()
    seen: Sequence[Floats] = ()
    planned_time: float | None = None
    turns: Sequence[Sequence[Turn]] = ()
    planned_curve: Floats | None = None
    margin: float = 0.0
    coverage: float | None = None

    def all_searched(self) -> list[Floats]:
        """Return the paths, after those of any search that they continued."""
        return [*self.seen, *self.paths]


def read_paths(file: Path) -> PathFile:
    """Read a recorded search, a `.csv` file, or JSON whose `robots` each have a `path`."""
    with naming_file(file):
        if is_bag(file):
            description, paths = read_recording(file)
            map, robots, _, time, curve = description
            return PathFile(paths, map, robots, planned_time=time, planned_curve=curve)
        if file.suffix.lower() == ".csv":
            return PathFile(_read_csv(file))
        document = read_json(file)
        result = restored(file, document)
        if isinstance(result, Run):
            paths = [trajectory[:, [1, 2, 0, 3]] for trajectory in result.looking_tracks()]
            time, curve = result.plan.expected_time, result.plan.curve
            return replace(
                _of_plan(paths, result.plan),
                map=result.map,
                planned_time=time,
                planned_curve=curve,
                coverage=result.coverage,
            )
        if result is not None:
            paths = [route.line for route in result.routes]
            return replace(_of_plan(paths, result), turns=[route.stops for route in result.routes])
        try:
            paths = [as_path(robot["path"]) for robot in document["robots"]]
        except (KeyError, TypeError):
            raise InputError("it holds no robots with paths; give a plan, a run or CSV") from None
        # Only in a run is a point's third number known to be a time.
        if any(path.shape[1] > 2 for path in paths):
            notify("passing over all but x and y of each point; to give times, use CSV")
        return PathFile([path[:, :2] for path in paths])


def _of_plan(paths: list[Floats], plan: Plan) -> PathFile:
    problem = plan.problem
    return PathFile(paths, plan.map, problem.robots, plan.seen, margin=problem.settings.kept_margin)


def _read_csv(file: Path) -> list[Floats]:
    """Return the path of each robot. Times count from the earliest, so stamps will do."""
    rows = read_table(file, ("x", "y"), ("robot", "time", "yaw"))
    columns = list(takewhile(rows[0].cells.__contains__, ("x", "y", "time", "yaw")))
    began = min(row.number("time") for row in rows) if "time" in columns else 0.0
    points: dict[str, list[list[float]]] = {}
    for row in rows:
        point = [row.number(name) - began * (name == "time") for name in columns]
        points.setdefault(row.cells.get("robot", ""), []).append(point)
    if "yaw" in rows[0].cells and "yaw" not in columns:
        notify("passing over the column yaw, which counts only with a column time")
    if "" in points and len(points) > 1:
        notify(f"taking {counted(len(points['']), 'row')} with no robot for a robot of their own")
    notify_of_case_twins(points, "robot")
    return [as_path(path) for path in points.values()]
