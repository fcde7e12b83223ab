"""From a fault being detected to the new routes, in a large hall with 4 robots"""

from dataclasses import replace
from pathlib import Path

import mgsp
from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.missions.timing import TimedMission
from benchmarks.sites import large_hall
from mgsp_planner.mission.warm_up import warm_up
from mgsp_planner.model.settings import MissionSettings
from search_sim.embedded.simulation import Setup, Simulation


def run(data: Path | None, *, quick: bool) -> None:
    """Print the wall time of the first replan, for a robot that dies at various times."""
    site = large_hall(data)
    plan = mgsp.plan_search(mgsp.read_map(site.file), site.team(), mgsp.Settings(time_limit=3))
    warm_up()
    last = max(plan.routes, key=lambda route: route.duration).robot.name
    print_header("The robot dies at (s)", "Seen by then", "Robots rerouted", "Wall time (s)")
    slowest = 0.0
    for fraction in (0.3,) if quick else (0.0, 0.05, 0.15, 0.3, 0.5, 0.7):
        dies_at = fraction * plan.makespan
        simulation = Simulation.of_plan(plan, Setup(faults=mgsp.Faults(fail={last: dies_at})))
        timed = simulation.mission = TimedMission(simulation.mission)
        # Replans get their default time, as on ROS.
        timed.belief.problem = replace(timed.belief.problem, mission=MissionSettings())
        while not timed.jobs:
            simulation.step()
        job, seconds = timed.jobs[0]
        slowest = max(slowest, seconds := seconds + timed.steps[-1])
        seen, rerouted = timed.belief.tally.coverage, len(job.result.routes or ())
        print_row(f"{dies_at:.0f}", f"{seen:.1%}", rerouted, f"{seconds:.2f}")
    print_summary(f"The slowest takes {slowest:.2f} s.")
