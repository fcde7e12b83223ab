import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from mgsp_base.errors import InputError
from mgsp_planner.routing.auto.exchanges import exchange_of, is_real, price
from mgsp_planner.routing.auto.search import search
from mgsp_planner.routing.files import read_problem
from mgsp_planner.routing.options import Options
from mgsp_planner.routing.penalty import Penalty
from mgsp_planner.routing.problem import Problem
from mgsp_planner.routing.solve import solve
from tests.mgsp_planner.routing import oracle
from tests.mgsp_planner.routing.strategies import limited_with_routes, scattered, seeds
from tests.mgsp_planner.routing.test_auto import random_stretch, tours_of, traded

LINE = [(0, 0), (1, 0), (5, 0), (-2, 0)]


def is_feasible(problem, routes):
    return oracle.is_solution(problem, routes) and not any(oracle.overruns(problem, routes))


def tightened(problem, fraction, *, return_to_start):
    """Limit all robots to a fraction of the longest route that they drive without a limit."""
    free = replace(problem, max_length=math.inf, return_to_start=return_to_start)
    routes = solve(free, iterations=5).routes
    return replace(free, max_length=fraction * max(oracle.length(free, route) for route in routes))


@given(limited_with_routes(), seeds)
def test_an_exchange_is_charged_for_the_overruns_of_the_changed_lists(case, seed):
    def charged(routes):
        return oracle.cost(problem, routes) + 7 * sum(oracle.overruns(problem, routes))

    problem, routes = case
    timed, rng = tours_of(problem, routes).routes, np.random.default_rng(seed)
    penalty = Penalty(problem.limits, problem.return_to_start, 7.0)
    for _ in range(30):
        exchange = exchange_of(random_stretch(routes, rng), random_stretch(routes, rng))
        if is_real(timed.sizes, exchange):
            change = charged(traded(routes, exchange)) - charged(routes)
            assert price(timed, exchange, penalty, problem.travel) == pytest.approx(
                change, abs=1e-7
            )


@settings(max_examples=150)
@given(limited_with_routes(most_vertices=7, most_robots=3))
def test_exact_matches_brute_force_and_proves_only_what_is_impossible(case):
    problem, _ = case
    least = oracle.least_cost(problem)
    if math.isinf(least):
        with pytest.raises(InputError, match=r"no feasible solution found.* proven impossible"):
            solve(problem, method="exact")
    else:
        solution = solve(problem, method="exact")
        assert is_feasible(problem, solution.routes)
        assert solution.cost == pytest.approx(least)


@pytest.mark.parametrize("return_to_start", [False, True])
def test_annealing_matches_brute_force_where_the_limit_binds(return_to_start):
    binding = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        free = Problem.from_points(rng.random((7, 2)), [0, seed % 2], rng.random(7) ** 3)
        problem = tightened(free, 0.97, return_to_start=return_to_start)
        if math.isfinite(least := oracle.least_cost(problem)):
            binding += least > solve(free).cost
            routes = search(problem, Options(iterations=10))
            assert is_feasible(problem, routes)
            assert oracle.cost(problem, routes) == pytest.approx(least)
    assert binding >= 10


@settings(max_examples=40)
@given(limited_with_routes(most_vertices=12))
def test_annealing_matches_exact_with_a_limit_for_each_robot(case):
    problem, planted = case
    lengths = [oracle.length(problem, route) for route in planted]
    problem = replace(problem, max_length=lengths)
    routes = search(problem, Options(iterations=30))
    assert is_feasible(problem, routes)
    assert problem.cost(routes) == pytest.approx(solve(problem, method="exact").cost)


@pytest.mark.parametrize("method", ["auto", "repairmen"])
@given(limited_with_routes(most_vertices=30, most_robots=8))
def test_no_returned_route_exceeds_its_limit(method, case):
    problem, planted = case
    try:
        solution = solve(problem, method=method, iterations=2)
    except InputError as error:
        message = str(error)
    else:
        assert is_feasible(problem, solution.routes)
        return
    assert message.startswith("no feasible solution found")
    assert not ("proven" in message and is_feasible(problem, planted))


def test_auto_is_no_worse_than_the_papers_method_where_the_limit_binds():
    problem = tightened(scattered(40, robots=3), 0.9, return_to_start=True)
    assert solve(problem).cost <= solve(problem, method="repairmen").cost * (1 + 1e-12)


def test_auto_beats_the_papers_table_5(data):
    file = data / "cvrplib" / "CMT6.vrp"
    problem = read_problem(file, robots=6, distances="real", max_length=200)
    assert solve(problem, iterations=5).cost < 2011.86


def test_threads_change_nothing_and_only_feasible_costs_are_reported():
    problem, reports = tightened(scattered(80, robots=3), 0.85, return_to_start=True), []
    solution = solve(problem, iterations=15, threads=1, on_progress=reports.append)
    assert solve(problem, iterations=15, threads=3) == solution
    assert reports[0].cost is None
    assert min(report.cost or math.inf for report in reports) == pytest.approx(solution.cost)


def test_a_feasible_warm_start_is_never_lost():
    problem = tightened(scattered(80, robots=3), 0.85, return_to_start=True)
    good = solve(problem, iterations=30)
    assert solve(problem, time_limit=1e-9, warm_start=good.routes) == good
    assert solve(problem, iterations=1, seed=1, warm_start=good.routes).cost <= good.cost


def test_limits_hold_without_a_matrix():
    points = [(x, 0) for x in range(2100)]
    problem = Problem.from_points(points, [0, 2099], max_length=[1000, 1200])
    assert max(solve(problem, iterations=1).routes[0]) == 1000


def test_the_one_robot_with_range_is_not_left_out_as_a_spare():
    problem = Problem.from_points(LINE, [0] * 9, max_length=[0] * 8 + [9])
    assert solve(problem).routes == [[0]] * 8 + [[0, 3, 1, 2]]


def test_a_vertex_that_only_a_detour_reaches_is_not_refused():
    matrix = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    problem = Problem.from_matrix(matrix, [0], max_length=3, return_to_start=True)
    assert solve(problem).routes == [[0, 1, 2]]


@pytest.mark.parametrize(
    ("limit", "method", "message"),
    [
        (4, "auto", r"proven impossible: .* reach vertex 2 \(id 3 in a file\); .* at least 1,"),
        (6, "repairmen", "proven impossible: .* add up to 6, .* at least 7;"),
        (8, "auto", "proven impossible: every way"),
        (8, "repairmen", "one may exist: .* length 9 for a limit of 8;"),
    ],
)
def test_a_failure_says_whether_it_is_proven(limit, method, message):
    with pytest.raises(InputError, match=f"^no feasible solution found.*{message}"):
        solve(Problem.from_points(LINE, [0], max_length=limit), method=method)


def test_auto_claims_no_proof_when_its_search_fails():
    problem = Problem.from_points([(x, 0) for x in range(41)], [20], max_length=59)
    with pytest.raises(InputError, match=r"one may exist: .* length 60 for a limit of 59;"):
        solve(problem, iterations=5)


@pytest.mark.parametrize("method", ["paper", "kmeans", "clusters"])
def test_other_methods_refuse_limits_by_name(method):
    with pytest.raises(InputError, match=f"'{method}' cannot keep .* auto, repairmen, exact"):
        solve(Problem.from_points(LINE, [0], max_length=99), method=method)


def test_exact_takes_fewer_vertices_with_limits():
    with pytest.raises(InputError, match=r"16 vertices .* range limits, .* at most 15,"):
        solve(replace(scattered(17, robots=2), max_length=99), method="exact")


@pytest.mark.parametrize(
    ("max_length", "message"),
    [
        (-1, "maximum length is -1; give a number of 0 or more"),
        ([5, math.nan], "maximum length is nan"),
        ([5, 5, 5], "maximum lengths is 3 and of robots 2"),
        ([], "maximum lengths is 0"),
        ([[5, 5]], r"shape \(1, 2\)"),
        ("far", "cannot use the maximum length"),
    ],
)
def test_a_bad_limit_is_refused(max_length, message):
    with pytest.raises(InputError, match=message):
        Problem.from_points(LINE, [0, 0], max_length=max_length)
