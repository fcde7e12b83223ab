"""From a road network and a fleet to a tour for every vehicle."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from graph_builder.kernels import core_count
from mgsp_base.errors import InputError, require_count
from mgsp_base.progress_callback import OnProgress, Progress, ignore_progress
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.related.roads.districts import (
    Assignment,
    assign_addresses,
    find_districts,
    spell_addresses,
)
from mgsp_planner.related.roads.network import RoadNetwork
from mgsp_planner.related.roads.ordering import MOST_EXACT, shortest_order
from mgsp_planner.related.roads.sharing import share
from mgsp_planner.related.roads.shortest_paths import ShortestPaths
from mgsp_planner.related.roads.tours import Tour, TourPlan

DEFAULT_ITERATIONS = 30
_MOST_STOPS = 5000  # The distances between them take 200 MB.

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")


def plan_tours(
    network: RoadNetwork,
    depot: str,
    vehicles: Sequence[int] | None = None,
    *,
    iterations: int = DEFAULT_ITERATIONS,
    seed: int = 0,
    threads: int | None = None,
    on_progress: OnProgress = ignore_progress,
) -> TourPlan:
    """Plan tours that serve every place, each on roads that its vehicle fits.

    Args:
        network: The roads.
        depot: The place at which every tour begins and ends.
        vehicles: How many there are of level 1, level 2 and so on. Without it every district gets
            one, as in the paper.
        iterations: The effort.
        seed: It gives the same tours on any number of threads.
        threads: By default, one for each core.
        on_progress: Is called with a `Progress` now and then, in the caller's thread.

    Returns:
        The tours, and their length.
    """
    require_count("the number of iterations", iterations)
    require_count("the seed", seed, least=0)
    if threads is not None:
        require_count("the number of threads", threads)
    fleet = {} if vehicles is None else _checked_fleet(vehicles)
    origin = network.number_of(depot)
    paths = {level: ShortestPaths(network, level) for level in fleet or network.levels}
    assignments = find_districts(network, origin, paths)
    _require_room(network, assignments, shared=bool(fleet))
    addresses = assign_addresses(origin, assignments)

    countdown = Countdown(None)
    order = partial(shortest_order, iterations=iterations, seed=seed, countdown=countdown)
    pool = ThreadPoolExecutor(threads or core_count())

    def in_parallel(stage: str, task: Callable[[_Job], _Result], jobs: list[_Job]) -> list[_Result]:
        # Short tours are mostly Python, in which threads only get in each other's way.
        is_short = all(isinstance(job, Assignment) and len(job.stops) <= MOST_EXACT for job in jobs)
        on_progress(Progress(stage, 0.0))
        results = []
        for result in map(task, jobs) if is_short else pool.map(task, jobs):
            results.append(result)
            on_progress(Progress(stage, len(results) / len(jobs)))
        return results

    def shorten(assignment: Assignment) -> Assignment:
        best = order(paths[assignment.level].between(assignment.stops, assignment.span))
        return assignment._replace(stops=tuple(assignment.stops[at] for at in best))

    def share_level(level: int) -> list[Assignment]:
        districts = [assignment for assignment in assignments if assignment.level == level]
        return share(districts, fleet[level], paths[level], order)

    try:
        assignments = in_parallel("Touring districts", shorten, assignments)
        if fleet:
            levels = sorted({assignment.level for assignment in assignments})
            shares = in_parallel("Sharing districts", share_level, levels)
            assignments = in_parallel(
                "Touring shares", shorten, [d for each in shares for d in each]
            )
    finally:
        countdown.cancel()
        pool.shutdown(cancel_futures=True)

    assignments.sort(
        key=lambda assignment: (
            assignment.level,
            addresses[assignment.stops[0]],
            addresses[assignment.stops[1]],
        )
    )
    spelt = {network.places[place]: text for place, text in spell_addresses(addresses).items()}
    return TourPlan(depot, spelt, _drive(network, origin, assignments, paths))


def _checked_fleet(vehicles: Sequence[int]) -> dict[int, int]:
    """Return the number of vehicles by level, for the levels that have any."""
    if isinstance(vehicles, str | Mapping) or not isinstance(vehicles, Iterable):
        raise InputError(f"the vehicles are {vehicles!r:.40}; give a list, with a number a level")
    counts = dict(enumerate(vehicles, start=1))
    for level, count in counts.items():
        require_count(f"the number of vehicles of level {level}", count, least=0)
    if not any(counts.values()):
        raise InputError("there are no vehicles; give at least one")
    return {level: int(count) for level, count in counts.items() if count}


def _require_room(network: RoadNetwork, districts: Sequence[Assignment], *, shared: bool) -> None:
    sizes: Counter[int] = Counter()
    for level, stops, _ in districts:
        sizes[level] += len(stops)
        if len(stops) > _MOST_STOPS:
            raise InputError(
                f"the level {level} district of {network.places[stops[0]]!r} has {len(stops)} "
                f"stops, and the most is {_MOST_STOPS}; plan the network in parts"
            )
    level, size = sizes.most_common(1)[0]
    if shared and size > _MOST_STOPS:
        raise InputError(
            f"level {level} has {size} stops, and the most that vehicles can share is "
            f"{_MOST_STOPS}; leave the vehicles out, or plan the network in parts"
        )


def _drive(
    network: RoadNetwork,
    depot: int,
    assignments: Sequence[Assignment],
    paths: Mapping[int, ShortestPaths],
) -> list[Tour]:
    """Return the tours of `assignments`, which come widest first, so that each finds its start."""
    names, tours = network.places, []
    numbers: Counter[int] = Counter()
    arrivals: dict[int, tuple[str | None, float]] = {depot: (None, 0.0)}
    for level, stops, span in assignments:
        numbers[level] += 1
        vehicle = f"vh{level}-{numbers[level]}"
        giver, start = arrivals[stops[0]]
        path, driven = paths[level].round_trip(stops, span)
        waiting, served = set(stops[1:]), []
        for place, distance in zip(path, driven, strict=True):
            if place in waiting:
                waiting.remove(place)
                served.append(names[place])
                arrivals[place] = vehicle, start + distance
        passed = [names[place] for place in path]
        tours.append(Tour(vehicle, level, passed[0], giver, start, driven[-1], served, passed))
    return tours
