"""Tours on roads: their length against proven optima, and the time on large networks"""

import time
from pathlib import Path

import numpy as np

from benchmarks.markdown import print_header, print_row, print_summary
from benchmarks.routing.cases import gap
from graph_builder.kernels import Floats
from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.related.roads.network import Road, RoadNetwork
from mgsp_planner.related.roads.ordering import shortest_order
from mgsp_planner.related.roads.planning import DEFAULT_ITERATIONS, plan_tours
from mgsp_planner.routing.files import read_problem
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve
from tests.mgsp_planner.related.roads.networks import paper_roads

# The shortest closed tours, as TSPLIB publishes them.
_OPTIMA = {"berlin52": 7542, "kroD100": 21294, "gil262": 2378, "pcb442": 50778, "pr1002": 259045}
_OPTIMA |= {"lin318": 42029, "rat575": 6773, "u724": 41910, "dsj1000": 18660188}
# The weight of all the other stops, beside 1 for the end of the tour.
_LIGHT = 0.1


def run(data: Path, *, quick: bool) -> None:
    """Print gaps in per cent at the default effort, then the seconds that whole plans take."""
    print_header("Instance", "Optimum", "Best gap", "Worst gap", "Gap as a problem for `solve`")
    worst = 0.0
    for name, optimum in list(_OPTIMA.items())[: 3 if quick else None]:
        distances = read_problem(data / "tsplib" / f"{name}.tsp").travel.matrix.copy()
        orders = [
            shortest_order(
                distances, iterations=DEFAULT_ITERATIONS, seed=seed, countdown=Countdown(None)
            )
            for seed in range(1 if quick else 3)
        ]
        gaps = [gap(_length(distances, order), optimum) for order in orders]
        by_auto = gap(_length(distances, _order_by_auto(distances)), optimum)
        print_row(name, optimum, *(f"{each:.2f}" for each in (min(gaps), max(gaps), by_auto)))
        worst = max(worst, *gaps)
    print()
    print_header("Network", "Places", "Vehicles", "Tours", "1 thread (s)", "2 threads (s)")
    plan_tours(RoadNetwork(paper_roads(_halved, 1)), "0")  # Loads the exact method's kernels.
    _time("The paper's", paper_roads(_halved, 4), [1, 4, 16, 64])
    if not quick:
        _time("The same, to level 7", paper_roads(_halved, 7), None)
        _time("Grid of aisles", _aisles(50), [1, 8])
    print_summary(f"The worst tour is {worst:.2f}% above the optimum.")


def _order_by_auto(distances: Floats) -> list[int]:
    """Pose the tour as a route to a heavy copy of the start, which is too costly to leave."""
    size = len(distances)
    stops, weight = [*range(size), 0], _LIGHT / size
    times = distances[np.ix_(stops, stops)]
    times[size] = 2 * distances.max() / weight
    route = solve(Problem.from_matrix(times, [0], [weight] * size + [1])).routes[0]
    return [stop for stop in route if stop != size]


def _time(name: str, roads: list[Road], vehicles: list[int] | None) -> None:
    network, seconds = RoadNetwork(roads), []
    for threads in (1, 2):
        began = time.perf_counter()
        plan = plan_tours(network, "0", vehicles, threads=threads)
        seconds.append(f"{time.perf_counter() - began:.2f}")
    fleet = ", ".join(map(str, vehicles)) if vehicles else "one a district"
    print_row(name, f"{len(network.places):,}", fleet, f"{len(plan.tours):,}", *seconds)


def _halved(level: int) -> float:
    return 0.5**level


def _aisles(side: int) -> list[Road]:
    """Return a square grid of uneven lengths, wide only along one edge."""
    rng, places = np.random.default_rng(0), range(side * side)
    pairs = [(at, at + 1) for at in places if (at + 1) % side]
    pairs += [(at - side, at) for at in places[side:]]
    return [Road(str(a), str(b), rng.uniform(1, 3), 1 if b < side else 2) for a, b in pairs]


def _length(distances: np.ndarray, order: list[int]) -> float:
    return float(distances[order, np.roll(order, -1)].sum())
