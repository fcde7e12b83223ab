"""Send a team of robots to find an object in a known map in the least expected time.

The names here, as docs/python.md describes them, are the whole public Python interface. The other
packages' modules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graph_builder.errors import InputError as InputError
    from graph_builder.map import Map as Map
    from graph_builder.prior import Prior as Prior
    from graph_builder.progress import Progress as Progress
    from graph_builder.reading import read_map as read_map
    from mgsp.picture import draw_plan as draw_plan
    from mgsp_planner.plan import Plan as Plan
    from mgsp_planner.planning import plan_search as plan_search
    from mgsp_planner.routing.files import read_problem as read_problem
    from mgsp_planner.routing.problem import Problem as Problem
    from mgsp_planner.routing.solve import Solution as Solution
    from mgsp_planner.routing.solve import solve as solve
    from mgsp_planner.scenario import Scenario as Scenario
    from mgsp_planner.scenario_file import read_scenario as read_scenario
    from mgsp_planner.scoring import Score as Score
    from mgsp_planner.scoring import evaluate as evaluate
    from mgsp_planner.settings import Settings as Settings
    from mgsp_planner.team import Robot as Robot
    from search_sim.faults import Faults as Faults
    from search_sim.run import Run as Run
    from search_sim.simulation import simulate as simulate

# A name is loaded when first used, so that routing does not wait for the geometry libraries.
_HOMES = {
    "Faults": "search_sim.faults",
    "InputError": "graph_builder.errors",
    "Map": "graph_builder.map",
    "Plan": "mgsp_planner.plan",
    "Prior": "graph_builder.prior",
    "Problem": "mgsp_planner.routing.problem",
    "Progress": "graph_builder.progress",
    "Robot": "mgsp_planner.team",
    "Run": "search_sim.run",
    "Scenario": "mgsp_planner.scenario",
    "Score": "mgsp_planner.scoring",
    "Settings": "mgsp_planner.settings",
    "Solution": "mgsp_planner.routing.solve",
    "draw_plan": "mgsp.picture",
    "evaluate": "mgsp_planner.scoring",
    "plan_search": "mgsp_planner.planning",
    "read_map": "graph_builder.reading",
    "read_problem": "mgsp_planner.routing.files",
    "read_scenario": "mgsp_planner.scenario_file",
    "simulate": "search_sim.simulation",
    "solve": "mgsp_planner.routing.solve",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mgsp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
