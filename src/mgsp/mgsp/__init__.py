"""Send a team of robots to find an object in the least expected time.

The names here, as docs/reference/python.md describes them, are the whole public Python interface.
The other packages' modules may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graph_builder.geometry.sensors import SensorModel as SensorModel
    from graph_builder.maps.formats.map_saver import save_map as save_map
    from graph_builder.maps.map import Map as Map
    from graph_builder.maps.prior import Prior as Prior
    from graph_builder.maps.reading import read_map as read_map
    from mgsp.evaluation import evaluate as evaluate
    from mgsp.exporting import export as export
    from mgsp.pictures.plan import draw_plan as draw_plan
    from mgsp.planning import plan_search as plan_search
    from mgsp.report.page import write_report as write_report
    from mgsp_base.errors import InputError as InputError
    from mgsp_base.progress_callback import Progress as Progress
    from mgsp_planner.model.plan import Plan as Plan
    from mgsp_planner.model.planner import Planner as Planner
    from mgsp_planner.model.planner import PlanningRequest as PlanningRequest
    from mgsp_planner.model.robot import Robot as Robot
    from mgsp_planner.model.scenario import Scenario as Scenario
    from mgsp_planner.model.scenario_file import read_scenario as read_scenario
    from mgsp_planner.model.score import Score as Score
    from mgsp_planner.model.settings import Settings as Settings
    from mgsp_planner.model.sighting_settings import SightingSettings as SightingSettings
    from mgsp_planner.related.convoy.fleet import Fleet as Fleet
    from mgsp_planner.related.convoy.fleet import read_fleet as read_fleet
    from mgsp_planner.related.convoy.solve import Convoy as Convoy
    from mgsp_planner.related.convoy.solve import plan_convoy as plan_convoy
    from mgsp_planner.related.line.solve import Trip as Trip
    from mgsp_planner.related.line.solve import order_stops as order_stops
    from mgsp_planner.related.line.stops import Line as Line
    from mgsp_planner.related.line.stops import read_stops as read_stops
    from mgsp_planner.related.roads.files import read_roads as read_roads
    from mgsp_planner.related.roads.network import RoadNetwork as RoadNetwork
    from mgsp_planner.related.roads.planning import plan_tours as plan_tours
    from mgsp_planner.related.roads.tours import TourPlan as TourPlan
    from mgsp_planner.routing.files import read_problem as read_problem
    from mgsp_planner.routing.problem import Problem as Problem
    from mgsp_planner.routing.solve import Solution as Solution
    from mgsp_planner.routing.solve import solve as solve
    from search_sim.embedded.faults import Faults as Faults
    from search_sim.embedded.run import Run as Run
    from search_sim.embedded.simulation import explore as explore
    from search_sim.embedded.simulation import simulate as simulate

# A name is loaded when first used, so that routing does not wait for the geometry libraries.
_HOMES = {
    "Convoy": "mgsp_planner.related.convoy.solve",
    "Faults": "search_sim.embedded.faults",
    "Fleet": "mgsp_planner.related.convoy.fleet",
    "InputError": "mgsp_base.errors",
    "Line": "mgsp_planner.related.line.stops",
    "Map": "graph_builder.maps.map",
    "Plan": "mgsp_planner.model.plan",
    "Planner": "mgsp_planner.model.planner",
    "PlanningRequest": "mgsp_planner.model.planner",
    "Prior": "graph_builder.maps.prior",
    "Problem": "mgsp_planner.routing.problem",
    "Progress": "mgsp_base.progress_callback",
    "RoadNetwork": "mgsp_planner.related.roads.network",
    "Robot": "mgsp_planner.model.robot",
    "Run": "search_sim.embedded.run",
    "Scenario": "mgsp_planner.model.scenario",
    "Score": "mgsp_planner.model.score",
    "SensorModel": "graph_builder.geometry.sensors",
    "Settings": "mgsp_planner.model.settings",
    "SightingSettings": "mgsp_planner.model.sighting_settings",
    "Solution": "mgsp_planner.routing.solve",
    "TourPlan": "mgsp_planner.related.roads.tours",
    "Trip": "mgsp_planner.related.line.solve",
    "draw_plan": "mgsp.pictures.plan",
    "evaluate": "mgsp.evaluation",
    "explore": "search_sim.embedded.simulation",
    "export": "mgsp.exporting",
    "order_stops": "mgsp_planner.related.line.solve",
    "plan_convoy": "mgsp_planner.related.convoy.solve",
    "plan_search": "mgsp.planning",
    "plan_tours": "mgsp_planner.related.roads.planning",
    "read_fleet": "mgsp_planner.related.convoy.fleet",
    "read_map": "graph_builder.maps.reading",
    "read_problem": "mgsp_planner.routing.files",
    "read_roads": "mgsp_planner.related.roads.files",
    "read_scenario": "mgsp_planner.model.scenario_file",
    "read_stops": "mgsp_planner.related.line.stops",
    "save_map": "graph_builder.maps.formats.map_saver",
    "simulate": "search_sim.embedded.simulation",
    "solve": "mgsp_planner.routing.solve",
    "write_report": "mgsp.report.page",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mgsp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
