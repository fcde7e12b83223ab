import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mgsp_planner.optimisation.countdown import Countdown
from mgsp_planner.routing.paper.construction import construct
from mgsp_planner.routing.paper.descent import descend
from mgsp_planner.routing.paper.intensification import intensify
from mgsp_planner.routing.pieces import pack_routes, unpack_routes
from mgsp_planner.routing.solve import solve
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import problems, problems_with_routes, scattered, seeds

ENDLESS = Countdown(None)


class Slices:
    """A countdown that allows a number of slices."""

    def __init__(self, count):
        self.left = count

    def running(self):
        self.left -= 1
        return self.left >= 0


@given(problems(whole=True), seeds, st.booleans())
def test_construction_is_the_papers(problem, seed, weighted):
    routes = construct(problem, np.random.default_rng(seed), ENDLESS, weighted=weighted)
    luck = np.random.default_rng(seed).random(len(oracle.free_vertices(problem)))
    assert unpack_routes(routes) == oracle.constructed(problem, luck, weighted)


@given(problems_with_routes(most_vertices=18, whole=True))
def test_descent_is_the_papers_nested_descent(case):
    problem, routes = case
    packed = pack_routes(problem, routes)
    descend(packed, problem.travel, ENDLESS)
    assert unpack_routes(packed) == oracle.descended(problem, routes)


@given(problems_with_routes(most_vertices=16, most_robots=2, whole=True))
def test_intensification_equals_carrying_out_every_chain(case):
    problem, routes = case
    packed = pack_routes(problem, routes)
    intensify(packed, problem.travel, ENDLESS)
    assert unpack_routes(packed) == [oracle.intensified(problem, route) for route in routes]


def test_a_descent_of_many_slices_ends_where_a_fresh_one_finds_nothing():
    problem, slices = scattered(300, robots=3), Slices(10_000)
    routes = construct(problem, np.random.default_rng(0), ENDLESS, weighted=False)
    descend(routes, problem.travel, slices)
    settled = unpack_routes(routes)
    descend(routes, problem.travel, ENDLESS)
    assert 0 < slices.left < 9_990
    assert unpack_routes(routes) == settled


@pytest.mark.parametrize("slices", [0, 1])
def test_an_interrupted_construction_is_still_complete(slices):
    problem = scattered(2500, robots=3)
    routes = construct(problem, np.random.default_rng(0), Slices(slices), weighted=False)
    assert oracle.is_solution(problem, unpack_routes(routes))


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_any_number_of_threads_finds_what_the_sequential_algorithm_does(threads):
    problem = scattered(60, robots=1)
    best, best_cost, skipped = None, np.inf, 0
    for number in range(40):
        rng = np.random.default_rng([5, number])
        routes = construct(problem, rng, ENDLESS, weighted=number % 2 == 1)
        descend(routes, problem.travel, ENDLESS)
        if problem.cost(unpack_routes(routes)) < 1.1 * best_cost:
            intensify(routes, problem.travel, ENDLESS)
        else:
            skipped += 1
        if (cost := problem.cost(unpack_routes(routes))) < best_cost:
            best, best_cost = unpack_routes(routes), cost
    assert skipped, "the 110% rule must matter in this case"
    assert solve(problem, method="paper", iterations=40, seed=5, threads=threads).routes == best
