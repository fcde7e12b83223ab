"""Seeded missions with random teams, worlds and faults."""

import math
import random
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import mgsp
from benchmarks.missions import fault_draws
from benchmarks.missions.misses import missing_team
from benchmarks.scans.worlds import furnished
from benchmarks.sites import Site
from graph_builder.graphs.configuration_space import ConfigurationSpace
from search_sim.embedded.simulation import Setup, Simulation

# A mission that takes this many times its plan's makespan, and so many seconds more, hangs.
_OVERRUN, _GRACE = 40, 2000
# Metres that a robot's start keeps from the walls.
_WALL_ROOM = 0.1
# Besides the faults of all, a kind has errors of its detectors, or of the heading, or of the lidar.
# Each has this many per cent of the missions. The last take many times as long as the others.
KINDS = {"plain": 55, "misses": 8, "cameras": 10, "lidars": 20, "furnished": 6, "no map": 1}
WITH_SCANS = "lidars", "furnished", "no map"

_read_map = cache(mgsp.read_map)


class Trial(NamedTuple):
    """One mission as it went. Without a `run`, it did not end."""

    site: Site
    kind: str
    plan: mgsp.Plan
    faults: mgsp.Faults
    object_at: tuple[float, float] | None
    run: mgsp.Run | None
    world: mgsp.Map


def carry_out(site: Site, seed: int, kind: str = "plain") -> Trial:
    """Run the mission of this `seed`. Every other one has an object, and searches until then."""
    rng, map = random.Random(seed), _read_map(site.file)
    team = _team(site, map, kind, rng)
    is_furnished = kind in ("furnished", "no map")
    world = furnished(map, [robot.start for robot in team], seed) if is_furnished else map
    object_at, robot = None, team[0]
    if rng.random() < 0.5:
        passage = robot.geometry(mgsp.Settings.margin).min_passage
        passable = ConfigurationSpace(world, robot.radius, [site.start], min_passage=passage)
        places = passable.sample_searchable(site.sensor_range, 500, seed)
        object_at = tuple(rng.choice(places.tolist()))
    coverage = 0.95 if kind == "misses" else 1.0 if object_at else mgsp.Settings.coverage
    plan = mgsp.plan_search(map, team, mgsp.Settings(iterations=1, seed=seed, coverage=coverage))
    faults = fault_draws.draw(plan, kind, rng)
    setup = Setup(object_at, faults, seed, world if kind in WITH_SCANS else None, iterations=1)
    if kind == "no map":
        simulation = Simulation.without_map(team, mgsp.Settings(coverage=coverage), setup)
    else:
        simulation = Simulation.of_plan(plan, setup)
    deadline = _OVERRUN * plan.makespan + _GRACE
    while simulation.mission.outcome is None and simulation.world.time < deadline:
        simulation.step()
    run = simulation.run() if simulation.mission.outcome else None
    return Trial(site, kind, plan, faults, object_at, run, world)


def _team(site: Site, map: mgsp.Map, kind: str, rng: random.Random) -> list[mgsp.Robot]:
    """Return 2 to 8 robots, or up to 4 with lidars, at one start or spread over the map."""
    count, robot = rng.randint(2, 4 if kind in WITH_SCANS else 8), site.team()[0]
    starts = [site.start] * count
    if rng.random() < 0.5:
        space = ConfigurationSpace(map, robot.radius + _WALL_ROOM, [site.start], forgiving=True)
        places = space.sample_searchable(1e-3 + site.sensor_range, 300, rng.randrange(2**32))
        starts = starts[:1]
        for place in rng.sample(places.tolist(), len(places)):
            place = tuple(space.nearest_drivable(place).tolist())
            if len(starts) < count and all(math.dist(place, start) > 1 for start in starts):
                starts.append(place)
    if kind == "misses":
        robot = missing_team(site)[0]
    elif kind == "cameras":
        robot = replace(robot, field_of_view=rng.uniform(1.2, 2.1))
    return [
        replace(robot, name=f"robot{number}", start=(*start, rng.uniform(-math.pi, math.pi)))
        for number, start in enumerate(starts, 1)
    ]
