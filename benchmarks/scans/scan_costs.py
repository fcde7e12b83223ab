"""What it costs to take in the scans of four robots, and to plan on a map that they change"""

from dataclasses import replace
from pathlib import Path
from statistics import median

import mgsp
from benchmarks import generated
from benchmarks.markdown import print_header, print_row
from benchmarks.missions.timing import TimedMission
from benchmarks.scans.worlds import furnished
from benchmarks.sites import Site, large_hall
from mgsp_planner.mission.planning_job import PlanningJob
from mgsp_planner.mission.warm_up import warm_up
from mgsp_planner.model.settings import MissionSettings
from search_sim.embedded.simulation import Setup, Simulation


def run(data: Path | None, *, quick: bool) -> None:
    """Print the costs in a search's first minute, also on two maps that differ tenfold."""
    warm_up()
    print_header(
        "Map",
        "m²",
        "Steps (fraction of a core)",
        "Update and plan, median (s)",
        "Slowest (s)",
    )
    halls = [
        Site(f"{x} x {y} pillars", generated.pillars(x, y), 4, 5.0, (0.5, 0.5))
        for x, y in ((6, 5), (20, 15))
    ]
    for site in [large_hall(data)] + halls * (not quick):
        map = mgsp.read_map(site.file)
        plan = mgsp.plan_search(map, site.team(), mgsp.Settings(iterations=2))
        simulation = Simulation.of_plan(plan, Setup(world=furnished(map, [site.start], 0)))
        timed = simulation.mission = TimedMission(simulation.mission)
        timed.belief.problem = replace(timed.belief.problem, mission=MissionSettings())
        while simulation.world.time < (20 if quick else 60) and timed.outcome is None:
            simulation.step()
        replans = [seconds for job, seconds in timed.jobs if isinstance(job, PlanningJob)]
        figures = sum(timed.steps) / simulation.world.time, median(replans), max(replans)
        print_row(site.name, f"{map.free.area:.0f}", *(f"{figure:.2f}" for figure in figures))
