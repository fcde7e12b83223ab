"""What it costs to take in the scans of four robots, and to plan on a map that they change"""

import time
from dataclasses import replace
from pathlib import Path
from statistics import median

import mgsp
from benchmarks import generated
from benchmarks.markdown import print_header, print_row
from benchmarks.scans.worlds import furnished
from benchmarks.sites import Site, large_hall
from mgsp_planner.mission.warm_up import warm_up
from mgsp_planner.model.settings import MissionSettings
from search_sim.embedded.simulation import Setup, Simulation


def run(data: Path | None, *, quick: bool) -> None:
    """Print the costs in a search's first minute, also on two maps that differ tenfold."""
    warm_up()
    print_header(
        "Map",
        "m²",
        "Reports (fraction of a core)",
        "Update, median (s)",
        "With its plan, median (s)",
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
        reports, updates, replans = _timed(simulation, 20 if quick else 60)
        figures = (
            sum(reports) / simulation.world.time,
            median(updates),
            median(replans),
            max(replans),
        )
        print_row(site.name, f"{map.free.area:.0f}", *(f"{it:.2f}" for it in figures))


def _timed(simulation: Simulation, seconds: float) -> tuple[list[float], ...]:
    """Return the wall time of each report, each update of the map, and each replan that has one."""
    mission, reports, updates, replans = simulation.mission, [], [], []
    mission.problem = replace(mission.problem, mission=MissionSettings())
    next_replan = mission.next_replan

    def timed_replan() -> object:
        replan = next_replan()
        if replan and replan.map_update and replan.map_update.changes:
            _time(replan.map_update, "run", updates)
            _time(replan, "run", replans)
        return replan

    _time(mission, "on_report", reports)
    mission.next_replan = timed_replan
    while simulation.world.time < seconds and mission.outcome is None:
        simulation.step()
    return reports, updates, replans


def _time(owner: object, name: str, times: list[float]) -> None:
    method = getattr(owner, name)

    def timed(*arguments: object) -> object:
        began, result = time.perf_counter(), method(*arguments)
        times.append(time.perf_counter() - began)
        return result

    object.__setattr__(owner, name, timed)
