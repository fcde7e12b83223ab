from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from mgsp_base.errors import InputError
from mgsp_planner.routing.auto.exchanges import take_snapshot
from mgsp_planner.routing.files import read_problem
from mgsp_planner.routing.moves import EXCHANGE, RELOCATE, SWAP, TWO_OPT
from mgsp_planner.routing.penalty import Penalty
from mgsp_planner.routing.repairmen.construction import construct
from mgsp_planner.routing.repairmen.descent import improve
from mgsp_planner.routing.repairmen.shakes import shake
from mgsp_planner.routing.solve import solve
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import limited_with_routes, scattered, seeds
from tests.mgsp_planner.routing.test_auto import tours_of


def neighbourhoods(problem, routes):
    """The paper's six, in its order, on plain lists."""
    adjacent = [move for move in oracle.moves(routes, SWAP) if move.there == move.here + 1]
    yield [oracle.moved(routes, move) for move in adjacent]
    yield [
        [*routes[:index], farthest_last(problem, route, vertex), *routes[index + 1 :]]
        for index, route in enumerate(routes)
        for vertex in route[1:]
    ]
    for operator in (SWAP, TWO_OPT, EXCHANGE, RELOCATE):
        yield [oracle.moved(routes, move) for move in oracle.moves(routes, operator)]


def farthest_last(problem, route, vertex):
    farthest = max([vertex, *route[1:]], key=problem.travel.matrix[vertex].__getitem__)
    return [*(other for other in route if other != farthest), farthest]


@given(limited_with_routes())
def test_each_step_is_the_best_of_the_first_neighbourhood_that_improves(case):
    def equation_5(routes):
        return oracle.cost(problem, routes) + 100 * max(oracle.overruns(problem, routes))

    problem, routes = case
    tours, penalty = (
        tours_of(problem, routes),
        Penalty(problem.limits, problem.return_to_start, 100.0),
    )
    while True:
        now = equation_5(routes)
        bests = (
            min(map(equation_5, each), default=now) for each in neighbourhoods(problem, routes)
        )
        expected = next((best for best in bests if best < now - 1e-6), None)
        assert improve(tours, penalty, problem.travel) == (expected is not None)
        if expected is None:
            break
        routes = take_snapshot(tours).as_lists()
        assert equation_5(routes) == pytest.approx(expected)


@given(limited_with_routes(most_vertices=30), seeds)
def test_construction_and_shakes_keep_every_vertex(case, seed):
    problem, rng = case[0], np.random.default_rng(seed)
    routes = construct(problem, Penalty.of(problem, 100), rng)
    for _ in range(5):
        assert oracle.is_solution(problem, routes)
        shake(routes, rng)


def test_construction_takes_one_of_the_five_nearest():
    problem = scattered(60, robots=1)
    (route,) = construct(problem, Penalty.of(problem, 100), np.random.default_rng(0))
    times = problem.travel.matrix
    ranks = {
        (times[route[k - 1], route[k:]] < times[route[k - 1], route[k]]).sum() for k in range(1, 60)
    }
    assert ranks == set(range(5))


def test_construction_leaves_to_others_what_a_robot_has_no_range_for():
    problem = replace(scattered(60, robots=2), max_length=[1, 99], return_to_start=True)
    routes = construct(problem, Penalty.of(problem, 100), np.random.default_rng(0))
    assert 0 < oracle.length(problem, routes[0]) <= 1


def test_both_shakes_occur():
    rng, changed = np.random.default_rng(0), set()
    for _ in range(20):
        before = [[0, *range(low, low + 9)] for low in (1, 10, 19)]
        routes = [list(route) for route in before]
        shake(routes, rng)
        changed.add(sum(old != new for old, new in zip(before, routes, strict=True)))
    assert changed == {1, 2}


def test_it_lies_between_the_optimum_and_the_papers_own_figure_in_table_9(data):
    problem = read_problem(data / "cvrplib" / "E-n51-k5.vrp", robots=5, distances="real")
    assert 2209.63 < solve(problem, method="repairmen").cost <= 2386.87


def test_a_problem_without_a_matrix_is_refused():
    with pytest.raises(InputError, match=r"2001 vertices; .* at most 2000"):
        solve(scattered(2001, robots=2), method="repairmen")
