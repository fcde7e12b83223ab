"""`mgsp.plan_search`: turns a caller's arguments into a search problem, and plans it."""

from collections.abc import Sequence

from graph_builder.maps.map import Map
from mgsp.evaluation import Seen, earlier_search
from mgsp_base.progress_callback import OnProgress, ignore_progress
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
    seen: Seen = (),
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan how `robots` search `map` for an object in the least expected time.

    `seen` is what has been searched already, in vain: a plan or a run, whose robots count with the
    sensors that they had, or a list of those. It may also list bare paths, which are credited with
    the shortest range and the narrowest view in the team.
    """
    earlier = tuple(earlier_search(seen, map, robots))
    problem = SearchProblem(map, tuple(robots), settings or Settings(), earlier=earlier)
    return plan_problem(problem, on_progress)
