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
    """Plan how a team searches for an object in the least expected time.

    Args:
        map: Where to search, with any prior and keep-out zones.
        robots: The team.
        settings: The method, its effort, and the coverage to reach.
        seen: What has been searched already, in vain: a plan or a run, whose robots count with the
            sensors that they had, or a list of those. It may also list bare paths, which are
            credited with the shortest range and the narrowest view in the team.
        on_progress: Is called with a `Progress` now and then, in the caller's thread.

    Returns:
        A route for each robot, with the score of them all.
    """
    earlier = tuple(earlier_search(seen, map, robots))
    problem = SearchProblem(map, tuple(robots), settings or Settings(), earlier=earlier)
    return plan_problem(problem, on_progress)
