"""Reads robots' paths from a plan, a run, a bag, or a CSV file from anywhere else."""

from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from graph_builder.kernels import Floats
from graph_builder.maps.formats.bags import is_bag
from mgsp.results.reading import Result, restored
from mgsp.results.recordings import read_recording
from mgsp_base.errors import InputError, naming_file
from mgsp_base.files.tables import read_table
from mgsp_base.files.text import read_json
from mgsp_base.files.units import METRES, RADIANS, SECONDS
from mgsp_base.notices import counted, notify, notify_of_case_twins
from mgsp_planner.model.comparison import Planned
from mgsp_planner.model.searched_paths import SearchedPaths
from mgsp_planner.model.trajectory import as_path

_UNITS = {"x": METRES, "y": METRES, "time": SECONDS, "yaw": RADIANS}


@dataclass(frozen=True)
class BarePaths:
    """The paths of a file that says nothing of robots or a map, by their robots' names."""

    paths: dict[str, Floats]


@dataclass(frozen=True)
class Recording:
    """A search that was driven on ROS, by a plan with these figures, if they are known."""

    paths: SearchedPaths
    planned: Planned | None

    def searched_paths(self) -> SearchedPaths:
        """Return the paths, with their robots and their map."""
        return self.paths


def read_paths(file: Path) -> Result | Recording | BarePaths:
    """Read a recorded search, a `.csv` file, or JSON whose `robots` each have a `path`."""
    with naming_file(file):
        if is_bag(file):
            (map, robots, _, time, curve, wait), paths, was_free = read_recording(file)
            planned = Planned(time, curve, wait) if time else None
            return Recording(SearchedPaths(map, robots, paths, was_free=was_free), planned)
        if file.suffix.lower() == ".csv":
            return BarePaths(_read_csv(file))
        document = read_json(file)
        if result := restored(file, document):
            return result
        try:
            named = [(robot.get("name"), as_path(robot["path"])) for robot in document["robots"]]
        except (AttributeError, KeyError, TypeError):
            raise InputError("it holds no robots with paths; give a plan, a run or CSV") from None
        # Only in a run is a point's third number known to be a time.
        if any(path.shape[1] > 2 for _, path in named):
            notify("passing over all but x and y of each point; to give times, use CSV")
        return BarePaths(_by_name([(name, path[:, :2]) for name, path in named]))


def _by_name(named: list[tuple[object, Floats]]) -> dict[str, Floats]:
    """Return the paths by their names or, unless each has one of its own, by their numbers."""
    paths = {name: path for name, path in named if name and isinstance(name, str)}
    numbered = {f"robot{number}": path for number, (_, path) in enumerate(named, 1)}
    return paths if len(paths) == len(named) else numbered


def _read_csv(file: Path) -> dict[str, Floats]:
    """Return the path of each robot. Times count from the earliest, so stamps will do."""
    rows = read_table(file, ("x", "y"), ("robot", "time", "yaw"))
    columns = list(takewhile(rows[0].cells.__contains__, _UNITS))
    began = min(row.quantity("time", SECONDS) for row in rows) if "time" in columns else 0.0
    points: dict[str, list[list[float]]] = {}
    for row in rows:
        point = [row.quantity(name, _UNITS[name]) - began * (name == "time") for name in columns]
        points.setdefault(row.cells.get("robot", ""), []).append(point)
    if "yaw" in rows[0].cells and "yaw" not in columns:
        notify("passing over the column yaw, which counts only with a column time")
    if "" in points and len(points) > 1:
        notify(f"taking {counted(len(points['']), 'row')} with no robot for a robot of their own")
    notify_of_case_twins(points, "robot")
    return _by_name([(name, as_path(path)) for name, path in points.items()])
