"""Send a team of robots to find an object in a known map in the least expected time.

The names here, as docs/python.md describes them, are the whole public Python interface. The other
packages' modules may change in any release.
"""

from graph_builder.errors import InputError
from graph_builder.map import Map
from graph_builder.progress import Progress
from graph_builder.reading import read_map
from mgsp.picture import draw_plan
from mgsp_planner.plan import Plan
from mgsp_planner.planning import plan_search
from mgsp_planner.routing.files import read_problem
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import Solution, solve
from mgsp_planner.settings import Settings
from mgsp_planner.team import Robot
from search_sim.run import Run
from search_sim.simulation import simulate

__all__ = [
    "InputError",
    "Map",
    "Plan",
    "Problem",
    "Progress",
    "Robot",
    "Run",
    "Settings",
    "Solution",
    "draw_plan",
    "plan_search",
    "read_map",
    "read_problem",
    "simulate",
    "solve",
]
