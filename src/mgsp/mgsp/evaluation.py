"""`mgsp.evaluate`, and what it and `mgsp.plan_search` take as an earlier search."""

from collections.abc import Mapping, Sequence
from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike

from graph_builder.maps.map import Map
from mgsp_base.notices import notify
from mgsp_planner.model.detection_table import weakest
from mgsp_planner.model.driven_paths import as_path_or_track
from mgsp_planner.model.robot import Robot, require_team
from mgsp_planner.model.score import Score
from mgsp_planner.model.searched_paths import SearchedPaths
from mgsp_planner.model.trajectory import SensorTrajectory, start_of


@runtime_checkable
class Search(Protocol):
    """A plan or a run, which knows its robots."""

    def searched_paths(self) -> SearchedPaths:
        """Return its paths, with their robots and their map."""
        ...


Seen = Search | Sequence[Search | ArrayLike]


def evaluate(
    map: Map,
    robots: Sequence[Robot],
    paths: Sequence[ArrayLike] | Mapping[str, ArrayLike],
    *,
    turns: Sequence[Sequence[Sequence[float]]] = (),
    seen: Seen = (),
    margin: float = 0.0,
) -> Score:
    """Score any paths, planned or driven.

    Args:
        map: Where they lead.
        robots: Whose paths they are.
        paths: One for each robot, with rows of (x, y), (x, y, time) or (x, y, time, yaw), or the
            `tracks` of a run. Without times, a robot drives at its speed and turn rate. Without a
            yaw, it faces the way it moves.
        turns: For each path without times, where its robot turns to look.
        seen: An earlier search, as `plan_search` takes it.
        margin: With a plan's, the gaps that were too narrow for that plan are so here too.

    Returns:
        What the paths see, and how soon.

    Raises:
        InputError: If a path leads through a wall, or has an impossible speed.
    """
    if isinstance(paths, Mapping):
        paths = [paths.get(robot.name, ()) for robot in robots]
    earlier = earlier_search(seen, map, robots)
    return SearchedPaths(map, robots, paths, turns, earlier, margin).scoring().score


def earlier_search(seen: Seen, map: Map, robots: Sequence[Robot]) -> list[SensorTrajectory]:
    """Return what a search of a `map` by these `robots` may take as `seen` already."""
    require_team(robots)
    sources: list[Search | ArrayLike] = [seen] if isinstance(seen, Search) else list(seen)
    searches = [source.searched_paths() for source in sources if isinstance(source, Search)]
    if paths := [as_path_or_track(rows) for rows in sources if not isinstance(rows, Search)]:
        reach, view, detection, model = weakest([robot.sensor for robot in robots])
        notify(
            "the earlier paths do not say what their robots could see, so they count with this "
            f"team's weakest sensor, of {reach:g} m. To use their own, give the plan, run or bag"
        )
        for number, path in enumerate(paths, 1):
            robot = Robot(
                name=f"earlier robot {number}",
                start=start_of(path),
                speed=max(robot.speed for robot in robots),
                sensor_range=reach,
                field_of_view=view,
                detection=detection,
                sensor_model=model,
            )
            searches.append(SearchedPaths(map, [robot], [path]))
    return [stretch for search in searches for stretch in search.as_earlier_search(map)]
