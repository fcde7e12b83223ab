"""From a search problem to a plan. Each method is chosen, and its graph built, here."""

from graph_builder.graphs.mesh_graph import MeshGraph, build_mesh_graph
from graph_builder.graphs.team_roadmap import TeamRoadmap, build_team_roadmap
from graph_builder.kernels import load_ahead
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress
from mgsp_planner.model.plan import Plan
from mgsp_planner.model.problem import SearchProblem
from mgsp_planner.model.score import Scoring
from mgsp_planner.routing.auto import search as routing
from mgsp_planner.routing.auto.local_search import descend
from mgsp_planner.search import roadmap_methods
from mgsp_planner.search.bound import lower_bound as bound
from mgsp_planner.search.departures import start_wait
from mgsp_planner.search.feasibility import require_method_suits, require_possible_checkpoints
from mgsp_planner.search.starts import with_drivable_starts


def plan_problem(problem: SearchProblem, on_progress: OnProgress = ignore_progress) -> Plan:
    """Build the graph that the problem's method needs, and plan on it."""
    settings = problem.settings
    require_method_suits(settings, problem.robots)
    if settings.method == "auto":
        load_ahead(_load_late_kernels, descend)
    problem = with_drivable_starts(problem)
    team_space = problem.team_space()
    graph: TeamRoadmap | MeshGraph
    if settings.method == "paper":
        graph = build_mesh_graph(*team_space.sensor_spaces[0], settings.triangle_area, on_progress)
    else:
        require_possible_checkpoints(team_space, problem.robots)
        graph = build_team_roadmap(team_space, settings.margin, on_progress)
    return plan_on_graph(problem, graph, on_progress)


def plan_on_graph(
    problem: SearchProblem,
    graph: TeamRoadmap | MeshGraph,
    on_progress: OnProgress = ignore_progress,
) -> Plan:
    """Plan on a `graph` that was built for this `problem`."""
    if isinstance(graph, TeamRoadmap):
        team_space = graph.team_space
        routes = roadmap_methods.plan_routes(problem, graph, on_progress)
    else:
        # This loads all routing solvers, which the other methods need not wait for.
        from mgsp_planner.search import paper_method

        team_space = problem.team_space(forgiving=True)
        routes = paper_method.plan_routes(problem, graph, on_progress)
    on_progress(Progress("Scoring the plan", 0.0))
    trajectories = [route.sensor_trajectory for route in routes]
    earlier = problem.earlier_trajectories()
    score = Scoring(team_space, trajectories, earlier).score
    return Plan(
        **vars(score),
        method=problem.settings.method,
        map=problem.map,
        routes=tuple(routes),
        earlier=problem.earlier,
        margin=problem.settings.margin,
        asked_coverage=problem.settings.coverage,
        scans_hide=problem.settings.scans_hide,
        lower_bound=bound.lower_bound(problem, team_space, score),
        start_wait=start_wait(team_space, routes, earlier),
        planner=problem.settings.planner,
    )


def _load_late_kernels() -> None:
    """Compile what a plan needs last, and what needs no roadmap to be compiled."""
    routing.load_kernels()
    bound.load_kernels()
