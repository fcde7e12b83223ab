"""Seeded searches for a drawn object, by robots whose detectors miss."""

import random
import secrets
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from multiprocessing import get_context
from typing import TypeVar

import mgsp
from benchmarks.missions.misses import missing_team
from benchmarks.sites import small_sites
from graph_builder.graphs.team_roadmap import TeamRoadmap
from graph_builder.kernels import core_count
from search_sim.embedded.simulation import Setup, Simulation

_Result = TypeVar("_Result")
# Each map has so many plans, which the seeds take in turn.
_PLANS = 5


def each_seed(
    search: Callable[[int], _Result], seeds: range | None, count: int
) -> tuple[range, list[_Result]]:
    """Return the `seeds`, or so many fresh ones, and the result of the `search` of each."""
    first = secrets.randbelow(10**9)
    seeds = seeds or range(first, first + count)
    with ProcessPoolExecutor(core_count(), get_context("spawn")) as pool:
        return seeds, list(pool.map(search, seeds, chunksize=4))


def simulation_of(seed: int, faults: mgsp.Faults | None = None, *, confirm: bool) -> Simulation:
    """Return the search of this `seed`, whose object is anywhere in the searchable area."""
    plan, graph, places = _plan(seed % (_PLANS * len(small_sites())))
    object_at, sightings = (
        random.Random(seed).choice(places),
        mgsp.SightingSettings(confirm=confirm),
    )
    return Simulation.of_plan(
        plan, Setup(object_at, faults, seed, sightings=sightings), graph=graph
    )


@cache
def _plan(number: int) -> tuple[mgsp.Plan, TeamRoadmap, list[list[float]]]:
    site = small_sites()[number // _PLANS]
    settings = mgsp.Settings(iterations=20, seed=number)
    plan = mgsp.plan_search(mgsp.read_map(site.file), missing_team(site), settings)
    graph = Simulation.of_plan(plan).mission.belief.roadmap.team_roadmap
    return plan, graph, plan.team_space().sample_searchable(20_000, 10**6 + number).tolist()
