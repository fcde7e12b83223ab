"""`mgsp.plan_search`: turns a caller's arguments into a search problem, and plans it."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from graph_builder.maps.map import Map
from mgsp_base.progress_callback import OnProgress, ignore_progress
from mgsp_planner.model.jumps import earlier_paths
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.robot import Robot
from mgsp_planner.model.settings import Settings
from mgsp_planner.search.planning import plan_problem


def plan_search(
    map: Map,
    robots: Sequence[Robot],
    settings: Settings | None = None,
    *,
    seen: Sequence[ArrayLike] = (),
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan how `robots` search `map` for an object in the least expected time.

    `seen` holds paths that have been searched already, in vain. They are credited with the
    shortest range and the narrowest view in the team.
    """
    paths = tuple(earlier_paths(seen, robots))
    problem = SearchProblem(map, tuple(robots), settings or Settings(), seen=paths)
    return plan_problem(problem, on_progress)
