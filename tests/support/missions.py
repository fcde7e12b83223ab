"""Steps through simulated missions."""

import math

import pytest

from mgsp_planner.mission.saved_mission import SavedMission
from mgsp_planner.mission.supervisor.params import SupervisorParams
from search_sim.embedded.simulation import Setup, Simulation


def step_until(simulation, condition, most_steps=20_000):
    for _ in range(most_steps):
        if condition():
            return simulation
        simulation.step()
    pytest.fail("it never happened")


def restart(simulation, folder):
    """Go on from the state file, and return the old mission and the new one."""
    old = simulation.mission
    SavedMission.of(old).save(folder / "state.json")
    saved = SavedMission.load(folder / "state.json")
    simulation.mission = saved.restore(old.belief.problem, old.belief.roadmap, revision=10**6)
    return old, simulation.mission


def on_whole_routes(plan, faults=None, seed=0):
    """Robots drive their given routes to the end, although the coverage is long reached."""
    never_checking = SupervisorParams(check_period=math.inf)
    return Simulation.of_plan(plan, Setup(faults=faults, seed=seed, supervisor=never_checking))


def told(run, words):
    """Return the events with these `words`, less the plans that give them as their reason."""
    events = [event for event in run.events if words in event.text]
    return [event for event in events if words == "New routes" or "New routes" not in event.text]
