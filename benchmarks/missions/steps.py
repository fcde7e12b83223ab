"""How long a mission's step holds up its owner, and what the jobs beside it take"""

import math
from statistics import median

import numpy as np
import shapely

import mgsp
from benchmarks import generated
from benchmarks.markdown import print_header, print_row
from benchmarks.missions.timing import TimedMission
from benchmarks.scans.worlds import furnished
from mgsp_planner.mission.mission import Mission
from mgsp_planner.mission.warm_up import warm_up
from search_sim.embedded.faults import parse_faults
from search_sim.embedded.simulation import Setup, Simulation

# One robot dies, one is cut off, one gets stuck, and the pose of one jumps and then comes back.
_FAULTS = parse_faults(fail=["r1@15"], silent=["r2@20:40"], stuck=["r3@5"], jump=["r4@30:45=3,0"])


def run(*, quick: bool) -> None:
    """Print the CPU time of the steps in a search's first minute, and the wall time of its jobs."""
    warm_up()
    print_header(
        "Map", "m²", "Robots", "Scans", "First step (s)", "Median step (s)", "Slowest step (s)",
        "Median job (s)", "Slowest job (s)",
    )  # fmt: skip
    cases = [("pillars", 17, 10, 20, False), ("pillars", 17, 10, 20, True)]
    cases += [("rooms", 17, 10, 20, False), ("pillars", 17, 10, 256, False)]
    for kind, columns, rows, count, has_scans in cases[:1] if quick else cases:
        map = mgsp.read_map(getattr(generated, kind)(columns, rows))
        timed = _search(map, count, has_scans=has_scans, seconds=60 if count <= 20 else 5)
        jobs = [seconds for _, seconds in timed.jobs] or [math.nan]
        figures = timed.steps[0], median(timed.steps), max(timed.steps), median(jobs), max(jobs)
        scans = "yes" if has_scans else "no"
        print_row(
            kind, f"{map.free.area:.0f}", count, scans, *(f"{value:.3f}" for value in figures)
        )


def _search(map: mgsp.Map, count: int, *, has_scans: bool, seconds: float) -> TimedMission:
    """Return the mission of so many robots, which start on a grid in one corner."""
    room, places = map.free.buffer(-0.5), np.mgrid[1:30, 1:30].reshape(2, -1).T.astype(float)
    places = places[np.argsort(places.max(axis=1), kind="stable")]
    starts = places[shapely.contains_xy(room, *places.T)][:count].tolist()
    team = [mgsp.Robot(name=f"r{number}", start=start) for number, start in enumerate(starts)]
    plan = mgsp.plan_search(map, team, mgsp.Settings(method="greedy"))
    setup = Setup(
        faults=_FAULTS, world=furnished(map, starts, 0) if has_scans else None, iterations=1
    )
    simulation = Simulation.of_plan(plan, setup)
    belief = simulation.mission.belief
    timed = TimedMission(Mission(belief.problem, belief.roadmap))
    simulation = Simulation(simulation.world, timed, plan)
    while simulation.world.time < seconds and timed.outcome is None:
        simulation.step()
    return timed
