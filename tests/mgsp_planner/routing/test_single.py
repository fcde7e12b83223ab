"""The method for one robot, against the exact one and against costs that are summed afresh."""

import numpy as np
import pytest

from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.optimisation.rng import new_rng
from mgsp_planner.routing.auto.annealer import RouteAnnealer
from mgsp_planner.routing.auto.exchanges import take_snapshot, total_cost
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.single.perturbation import iterate
from mgsp_planner.routing.single.search import search_alone
from mgsp_planner.routing.single.splices import new_splice
from mgsp_planner.routing.solve import solve


def drawn(size, seed):
    """Every other problem is asymmetric, and some weights are 0."""
    random = np.random.default_rng(seed)
    start, weights = int(random.integers(size)), random.integers(0, 5, size)
    if seed % 2:
        return Problem.from_matrix(random.random((size, size)), [start], weights)
    return Problem.from_points(random.integers(0, 20, (size, 2)), [start], weights)


@pytest.mark.parametrize("size", range(4, 14))
def test_it_finds_the_optimum_of_small_problems(size):
    problem = Problem.from_points(np.random.default_rng(size).random((size, 2)), [size // 2])
    routes = search_alone(problem, Options(iterations=20))
    assert problem.cost(routes) == pytest.approx(solve(problem, method="exact").cost)


@pytest.mark.parametrize("seed", range(6))
def test_its_running_sums_and_positions_stay_true(seed):
    problem, rng = drawn(150, seed), new_rng(seed)
    plain = RouteAnnealer(problem, Countdown(None))
    donors = np.array([plain.start(rng).vertices for _ in range(3)])
    tours = plain.tours(plain.start(rng))
    splice = new_splice(tours, problem.travel, keeps_its_end=False)
    for temperature in (100.0, 1.0, 0.0):
        iterate(splice, plain.near, plain.heat, donors, temperature, 50_000, rng)
        (route,) = take_snapshot(tours).as_lists()
        assert (route[0], sorted(route)) == (problem.starts[0], list(range(150)))
        assert total_cost(tours.routes) == pytest.approx(problem.cost([route]))
        assert tours.position_of[route[1:]].tolist() == list(range(1, 150))


def test_a_seed_gives_one_route_on_any_number_of_threads():
    one, two = (solve(drawn(220, 0), iterations=10, threads=count) for count in (1, 2))
    assert one == two


def test_a_heavy_end_that_is_too_costly_to_leave_makes_a_shortest_tour():
    """The shortest tour of a lattice with an even side has only unit steps."""
    points = np.array([*np.ndindex(16, 16), (0, 0)])
    times = np.hypot(*(points[:, None] - points).T)
    times[-1] = 1e6
    (route,) = solve(Problem.from_matrix(times, [0], [1e-5] * 256 + [1]), iterations=20).routes
    assert (route[-1], times[route[:-1], route[1:]].sum()) == (256, pytest.approx(256))
